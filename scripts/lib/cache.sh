# shellcheck shell=bash
# Where the other servers that the suite runs on are kept between runs.

# Root's home is closed to the unprivileged user that a server runs as.
cache_dir() {
	local dir=${XDG_CACHE_HOME:-$HOME/.cache}/pmr

	if [ "$(id -u)" = 0 ]; then
		dir=/var/cache/pmr
	fi
	mkdir -p "${PMR_CACHE:-$dir}"
	realpath "${PMR_CACHE:-$dir}"
}

# Wait for any other run that uses $1, and keep it until the next call or the end of this script.
take_turn() {
	exec 9>"$1.lock"
	flock 9
}

# Usage: run_on_copy CHECKOUT PREFIX PG_CONFIG COMMAND [ARGUMENT]...
#
# Run a command on a copy of the checkout, edits included, under the server installed in PREFIX.
# Each checkout has its own copy for each server, so their objects never mix.  A copy keeps its
# objects between runs, and only a file whose content has changed gets a new time.
run_on_copy() {
	local top=$1 prefix=$2 pg_config=$3 copy

	shift 3
	"$top/scripts/need-packages" rsync
	copy=$prefix.checkouts/$(basename "$top")-$(cksum <<<"$top" | cut -d ' ' -f 1)
	mkdir -p "$copy"
	take_turn "$copy"
	rm -rf "$copy/tmp_check"
	rsync --recursive --links --perms --checksum --delete --include='/sql/pmr--*--*.sql' \
		--exclude=/.git --exclude-from="$top/.gitignore" "$top/" "$copy"
	env -C "$copy" -u MAKEFLAGS PG_CONFIG="$pg_config" "$@" 9>&- || {
		local status=$?

		echo "$0: the command failed; any logs are in $copy" >&2
		return "$status"
	}
}
