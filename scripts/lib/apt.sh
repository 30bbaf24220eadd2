# shellcheck shell=bash
# Downloads from the system's Debian mirrors, with package lists of our own. This needs no root, and
# leaves the system's lists as they are.

# Usage: private_apt DIRECTORY apt-get|apt-cache ARGUMENT...
private_apt() {
	APT_CONFIG=$1/apt.conf "$2" -o Dir::Etc::SourceList="$1/sources.list" -o Dir::Etc::SourceParts=- \
		-o Dir::State::Lists="$1/lists" -o Dir::State::status="$1/status" -o Dir::Cache="$1/cache" "${@:3}"
}

# Usage: private_apt_update DIRECTORY deb|deb-src ARCHITECTURE PACKAGE
#
# Gets the lists of those mirrors that have the package. To this apt, nothing is installed.
private_apt_update() {
	mkdir -p "$1/lists/partial" "$1/cache/archives/partial"
	touch "$1/status"
	echo "APT::Architecture \"$3\"; APT::Architectures { \"$3\"; };" >"$1/apt.conf"
	apt-cache madison "$4" |
		awk -v type="$2" '$NF == "Packages" { sub("/", " ", $6); print type, $5, $6 }' |
		sort -u >"$1/sources.list"
	private_apt "$1" apt-get -qq update
}
