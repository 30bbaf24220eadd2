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

# Copy the sources in $1, edits included, to $2, where objects built for
# another server cannot mix with the checkout's own.
copy_checkout() {
	rm -rf "$2"
	mkdir -p "$2"
	tar -C "$1" --exclude=.git --exclude='tmp_check*' -cf - . | tar -C "$2" --no-same-owner -xf -
	make -s -C "$2" clean >/dev/null
}

# Wait for any other run that uses the server kept in $1, and keep it until this script ends.
take_turn() {
	exec 9>"$1.lock"
	flock 9
}
