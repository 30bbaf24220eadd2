# Checks the layering of the C files named as arguments: includes point down the list of layers,
# and only compat.h knows which PostgreSQL it is compiled for.

BEGIN {
	count = split("geom tree am plan api", layers)
	for (i = 1; i <= count; i++)
		rank[layers[i]] = i
}

function complain(message) {
	printf "%s:%d: %s\n", FILENAME, FNR, message
	failed = 1
}

FILENAME !~ /^src\// { next }

FNR == 1 {
	split(FILENAME, path, "/")
	layer = path[2]
}

/^[ \t]*#[ \t]*include[ \t]*"/ {
	split($0, quoted, "\"")
	split(quoted[2], path, "/")
	if (path[1] == "..")
		complain("name the header from src/, not with ..")
	else if (layer in rank && path[1] in rank && rank[path[1]] > rank[layer])
		complain(layer "/ includes " quoted[2] ", from a layer above it")
}

/PG_VERSION_NUM/ && FILENAME != "src/compat.h" {
	complain("differences between PostgreSQL versions belong in src/compat.h")
}

END { exit failed }
