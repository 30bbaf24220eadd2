"""What the generator knows about the tables of twin.sql."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """A class of values. A query mixes only kinds of one SQL type.

    The name is that of its constants in rows.sql.
    """

    name: str
    sql_type: str = "geometry"


LINE = Kind("line")  # single linestrings
SIMPLE = Kind("simple")  # valid points, lines and polygons, single or multiple
EXOTIC = Kind("exotic")  # collections and curves
GLOBAL = Kind("global", "geography")  # like SIMPLE, but no two shapes merely touch
KINDS = (LINE, SIMPLE, EXOTIC, GLOBAL)


@dataclass(frozen=True)
class Table:
    """A table, and how often it is chosen. In a template, {t} is the table's alias."""

    name: str
    weight: float
    kind: Kind = SIMPLE
    # The indexed expressions.
    keys: tuple[str, ...] = ("{t}.geom",)
    # Conditions besides the spatial one that an index needs or can use: its predicate, or those on its key columns.
    index_conditions: tuple[str, ...] = ()
    # Has rows that raise errors, so every use needs a guard.
    flawed: bool = False
    # Row security hides its flawed rows from this role.
    role: str | None = None
    partitioned: bool = False
    # Too slow to join by brute force.
    large: bool = False


KEY_CONDITIONS = ("{t}.k = 1", "{t}.k = 2::bigint", "{t}.k IN (0, 3)", "{t}.k IS NULL", "{t}.k = (SELECT 2)", "{t}.k > 1", "true")

TABLES = (
    Table("points", 8, keys=("{t}.geom", "{t}.geom", "{t}.spot")),
    Table("grown_points", 8),
    Table("shapes", 10),
    Table("grown_shapes", 10),
    Table("parcels", 8),
    Table("lines", 5, kind=LINE),
    Table("exotic", 3, kind=EXOTIC),
    Table("probes", 6),
    Table("partial", 4, index_conditions=("{t}.k = 0", "{t}.k = 1", "{t}.k >= 2", "{t}.k = 3")),
    Table("reversed", 4, keys=("ST_Reverse({t}.geom)", "coalesce({t}.geom, {t}.spot)")),
    Table("dirty", 12, flawed=True, index_conditions=("{t}.k < 3", "true", "true")),
    Table("secured", 3, role="queries_reader"),
    Table("parted_points", 4, partitioned=True),
    Table("parted_shapes", 4, partitioned=True),
    Table("keyed", 5, keys=("{t}.geom", "{t}.geom", "{t}.spot"),
          index_conditions=(*KEY_CONDITIONS, "{t}.id % 40 IN (3, 4, 5, 6) AND {t}.ok")),
    Table("grown_keyed", 5, flawed=True, index_conditions=KEY_CONDITIONS),
    Table("crowd", 1, large=True),
    Table("detailed", 1, large=True),
    Table("global_points", 4, kind=GLOBAL),
    Table("global_shapes", 6, kind=GLOBAL),
    Table("grown_global", 6, kind=GLOBAL),
)

# Its flawed rows are far from every search. Only an index keeps them from PostGIS's functions.
REMOTE = Table("remote", 1)

# A guard is one of WHOLE_GUARDS, or one condition for each flaw, in this order.
WHOLE_GUARDS = ("{t}.ok", "{t}.flaw = 'none'")
FLAW_GUARDS = (
    ("{t}.flaw <> 'srid'", "ST_SRID({t}.geom) = 3857"),
    ("{t}.flaw <> 'type'", "GeometryType({t}.geom) NOT IN ('POLYHEDRALSURFACE', 'TIN', 'GEOMETRYCOLLECTION')"),
    ("{t}.flaw <> 'invalid'", "ST_IsValid({t}.geom)"),
)

# Ordinary conditions, from those that pass every row to those that pass none.
FILTERS = (
    "{t}.id > 0", "{t}.k IS NOT NULL", "{t}.id % 3 <> 0", "{t}.k < 3", "{t}.k IN (0, 2)", "{t}.r > 0", "{t}.k = 2",
    "{t}.note IS NULL", "{t}.id % 16 = 1", "{t}.id::text LIKE '%7'", "{t}.id = 17", "ST_NPoints({t}.geom::geometry) < 6",
    "{t}.geom IS NOT NULL", "{t}.id < (SELECT max(id) FROM constants) * 12", "{t}.id % 2 = leader_only(1)",
    "current_setting('work_mem') <> ''", "{t}.id < 0",
)
