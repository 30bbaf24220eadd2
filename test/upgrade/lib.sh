# shellcheck shell=bash
# What the scripts of the upgrade test share. They run under scripts/with-server.

sql() {
	psql -X -q -At -v ON_ERROR_STOP=1 "$@"
}

# PostgreSQL refuses to run as root.
as_owner() {
	local state=${PGDATA%/*}

	if ((EUID == 0)); then
		(cd / && setpriv --reuid "$(stat -c %u "$state")" --regid "$(stat -c %g "$state")" --clear-groups "$@")
	else
		"$@"
	fi
}

# Usage: prove_in DATABASE PG_PROVE_ARGUMENT...
prove_in() {
	sql -d "$1" -c 'CREATE EXTENSION pgtap' && pg_prove -d "$1" "${@:2}"
}

# Whether a database's extension has the same objects as a new one, which goes in the database "fresh".
equals_fresh() {
	local objects updated fresh

	objects=$(dirname "${BASH_SOURCE[0]}")/objects.sql
	sql -d fresh -c 'CREATE EXTENSION pmr CASCADE' &&
		updated=$(sql -d "$1" -f "$objects") &&
		fresh=$(sql -d fresh -f "$objects") &&
		diff -u --label updated --label fresh <(echo "$updated") <(echo "$fresh")
}
