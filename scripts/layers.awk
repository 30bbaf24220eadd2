# Checks the includes of the C files named as arguments. They point down the list of layers, folders
# of one layer do not include each other, and no modules include each other in a circle. Only
# compat.h knows which PostgreSQL it is compiled for.

BEGIN {
	count = split("geom;sphere;postgis;quadtree linework;storage;search write check;am;exec;plan;api", layers, ";")
	for (i = 1; i <= count; i++) {
		split(layers[i], folders, " ")
		for (j in folders)
			rank[folders[j]] = i
	}
}

function complain(message) {
	printf "%s:%d: %s\n", FILENAME, FNR, message
	failed = 1
}

# A module is a header and the C file of the same name.
function module_of(file) {
	sub(/^src\//, "", file)
	sub(/\.[ch]$/, "", file)
	return file
}

# Depth first. A module that is met again while it is still on the trail closes a circle.
function visit(module, trail,    used, n, i) {
	trail = trail " " module
	if (state[module] == "on the trail") {
		print "includes run in a circle:" trail
		failed = 1
	}
	if (state[module] != "")
		return
	state[module] = "on the trail"
	n = split(uses[module], used, " ")
	for (i = 1; i <= n; i++)
		visit(used[i], trail)
	state[module] = "done"
}

FILENAME !~ /^src\// { next }

FNR == 1 {
	depth = split(FILENAME, path, "/")
	folder = path[2]
	modules[++nmodules] = module_of(FILENAME)
	if (depth > 2 && !(folder in rank))
		complain(folder "/ is not in the list of layers")
}

/^[ \t]*#[ \t]*include[ \t]*"/ {
	split($0, quoted, "\"")
	split(quoted[2], path, "/")
	# PostgreSQL has a storage/ too.
	ours = (getline line < ("src/" quoted[2])) > 0
	close("src/" quoted[2])
	if (path[1] == "..")
		complain("name the header from src/, not with ..")
	else if (ours && folder in rank && path[1] in rank && path[1] != folder && rank[path[1]] >= rank[folder])
		complain(folder "/ includes " quoted[2] ", which is not from a layer below it")
	if (ours && module_of(quoted[2]) != modules[nmodules])
		uses[modules[nmodules]] = uses[modules[nmodules]] " " module_of(quoted[2])
}

/PG_VERSION_NUM/ && FILENAME != "src/compat.h" {
	complain("differences between PostgreSQL versions belong in src/compat.h")
}

END {
	for (m = 1; m <= nmodules; m++)
		visit(modules[m], "")
	exit failed
}
