"""The forms of whole queries. Each makes a Query from the parts in draft.py."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from draft import Draft, Shape, Source, conjunction
from predicates import PREDICATES
from tables import REMOTE, SIMPLE, Table


@dataclass(frozen=True)
class Query:
    """Statements for one transaction. The answer is all the rows that they return."""

    statements: list[str]
    # Otherwise the rows may come in any order.
    ordered: bool = False
    writes: bool = False


@dataclass(frozen=True)
class Form:
    name: str
    weight: float
    make: Callable[[Draft], Query]
    # Given a Draft with parameters, it makes one statement, which PREPARE accepts.
    preparable: bool


FORMS: list[Form] = []


def form(weight: float, preparable: bool = True) -> Callable[[Callable[[Draft], Query]], Callable[[Draft], Query]]:
    def register(make: Callable[[Draft], Query]) -> Callable[[Draft], Query]:
        FORMS.append(Form(make.__name__, weight, make, preparable))
        return make

    return register


def scrolled(d: Draft, select: str, ordered: bool) -> Query:
    """Reads a query through a cursor. Without an order, each pass must return every row once."""
    if ordered:
        moves = ("FETCH 3", "FETCH BACKWARD 2", "FETCH LAST", "FETCH ABSOLUTE 2", "FETCH RELATIVE -3", "FETCH BACKWARD ALL", "FETCH 9")
        steps = [d.one_of(*moves) for _ in range(5)]
    else:
        steps = d.one_of(
            ["FETCH 4", "MOVE BACKWARD 2", "MOVE 2", "FETCH ALL", "FETCH BACKWARD ALL"],
            ["MOVE 3", "MOVE ABSOLUTE 0", "FETCH ALL"],
        )
    return Query([f"DECLARE c SCROLL CURSOR FOR {select}", *(f"{step} FROM c" for step in steps)], ordered)


def consumed(d: Draft, columns: list[str], rest: str) -> Query:
    """Completes "SELECT columns FROM rest" with something that consumes its rows."""
    select = f"SELECT {', '.join(columns)} FROM {rest}"
    first, last = columns[0], columns[-1]
    order = ", ".join(str(i + 1) for i in range(len(columns)))
    limit = f"LIMIT {d.one_of(0, 1, 3, 10, 100)} OFFSET {d.one_of(0, 0, 2)}"
    if d.chance(0.45):
        return Query([select])
    if d.parameters is None and d.chance(0.15):
        return scrolled(d, f"{select} ORDER BY {order}", True) if d.chance(0.2) else scrolled(d, select, False)
    if d.chance(0.15):
        return Query([f"{select} ORDER BY {order} {d.one_of('', 'DESC')} {limit}"], ordered=True)
    return Query([
        d.one_of(
            f"SELECT count(*) FROM {rest}",
            f"SELECT count(*), count({first}), max(({last})::text) FROM {rest}",
            f"SELECT {last}, count(*), count(DISTINCT {first}) FROM {rest} GROUP BY 1",
            f"SELECT DISTINCT {last} FROM {rest}",
            f"SELECT {first}, rank() OVER (ORDER BY {first}), count(*) OVER (PARTITION BY {last}) FROM {rest}",
            f"SELECT {first}, generate_series(1, 2) FROM {rest}",
            f"SELECT count(*) FROM ({select} {limit}) s",
            f"SELECT EXISTS ({select})",
            f"WITH s AS MATERIALIZED ({select}) TABLE s UNION ALL TABLE s",
            # The subquery is scanned again for each n, with no change of its parameters.
            f"SELECT n, (SELECT count(*) + n FROM {rest}) FROM generate_series(1, 2) n",
            f"SELECT n, (SELECT count(*) FROM ({select} LIMIT 4 - n) s) FROM generate_series(1, 3) n",
        )
    ])


def where(d: Draft, *conditions: list[str] | str) -> str:
    """Joins conditions by AND. Guards come first, or last if their low cost makes them run first anyway."""
    flat = [c for group in conditions for c in ([group] if isinstance(group, str) else group)]
    if d.chance(0.3) and not any("ST_IsValid" in c for c in flat):
        flat.reverse()
    return conjunction(flat)


@form(16)
def scan(d: Draft) -> Query:
    a = d.source()
    return consumed(d, d.columns(a), f"{a.sql} WHERE {where(d, a.conditions, d.condition(a))}")


@form(2)
def guarded_arms(d: Draft) -> Query:
    """Each arm of an OR has a guard of its own. They are cheap ones, since the planner moves a shared condition."""
    d.sql_type = SIMPLE.sql_type
    a = d.plain_source(d.table(lambda table: table.flawed))
    arms = [conjunction([*d.guard(a.alias, cheap=True), d.predicate(a)]) for _ in range(2)]
    return consumed(d, d.columns(a), f"{a.sql} WHERE {' OR '.join(arms)}")


@form(2)
def guarded_by_join(d: Draft) -> Query:
    """The join's own condition keeps the SRIDs apart, and rows of the other SRID do pair up."""
    d.sql_type = SIMPLE.sql_type
    table = d.table(lambda table: table.flawed)
    a, b = Source(table, "a", f"{table.name} a"), Source(table, "b", f"{table.name} b")
    guards = [f"{t}.flaw IN ('none', 'srid')" for t in "ab"] + ["ST_SRID(a.geom) = ST_SRID(b.geom)"]
    return consumed(d, d.columns(a, b), f"{a.sql} JOIN {b.sql} ON {where(d, guards, d.predicate(a, b))}")


@form(2)
def far_flaws(d: Draft) -> Query:
    """Flawed rows with no guard, which a search by GiST never comes near."""
    d.local_only = True
    d.sql_type = REMOTE.kind.sql_type
    d.settings.update({
        "enable_seqscan": "off", "enable_indexscan": "on", "enable_bitmapscan": "on", "enable_nestloop": "on",
        "pmr.enable_postgis_paths": "on",
    })
    a = Source(REMOTE, d.alias(), f"{REMOTE.name} a")
    if d.chance(0.5):
        # A distance from the row itself would rule out the index.
        constant = Shape(f"{d.literal(SIMPLE)}::geometry", SIMPLE)
        condition = d.spell([p for p in PREDICATES if "{d}" not in p.template], d.key(a), constant, [a])
        return consumed(d, d.columns(a), f"{a.sql} WHERE {condition}")
    b = d.plain_source(d.table(lambda table: table.name in ("probes", "parcels", "grown_points")))
    return consumed(d, d.columns(a, b), f"{a.sql}, {b.sql} WHERE {d.spell(PREDICATES, d.key(a), d.key(b), [b])}")


@form(14)
def inner_join(d: Draft) -> Query:
    a, b = d.source(), d.source()
    rest = f"{a.sql}, {b.sql} WHERE {where(d, a.conditions, b.conditions, d.condition(a, b))}"
    return consumed(d, d.columns(a, b), rest)


@form(9)
def outer_join(d: Draft) -> Query:
    a, b = d.source(), d.source()
    on = where(d, b.conditions, d.condition(b, a))
    join = d.one_of(f"{a.sql} LEFT JOIN {b.sql}", f"{b.sql} RIGHT JOIN {a.sql}")
    after = [d.one_of("b.id IS NULL", "b.geom IS NULL", "coalesce(b.k, 0) < 2")] if d.chance(0.4) else []
    return consumed(d, d.columns(a, b), f"{join} ON {on} WHERE {conjunction(a.conditions + after)}")


@form(4)
def parallel_join(d: Draft) -> Query:
    """Simple joins of each type, so that even a short run has workers in every kind of join node."""
    d.parallel = d.local_only = True
    d.settings |= {"enable_nestloop": "off", "enable_seqscan": "on"}
    a, b = d.plain_source(cheap_guard=True), d.plain_source()
    on = where(d, b.conditions, d.predicate(a, b))
    outers = conjunction(a.conditions)
    if d.chance(0.4):
        exists = f"{d.one_of('', 'NOT')} EXISTS (SELECT FROM {b.sql} WHERE {on})"
        return consumed(d, d.columns(a), f"{a.sql} WHERE {outers} AND {exists}")
    return consumed(d, d.columns(a, b), f"{a.sql} {d.one_of('', '', 'LEFT')} JOIN {b.sql} ON {on} WHERE {outers}")


@form(1)
def full_join(d: Draft) -> Query:
    a, b = d.source(enclosed=True), d.source(enclosed=True)
    return consumed(d, d.columns(a, b), f"{a.sql} FULL JOIN {b.sql} ON a.k = b.k AND {d.predicate(a, b)}")


@form(6)
def three_way_join(d: Draft) -> Query:
    d.local_only = True
    a, b, c = (d.source(d.table(lambda table: not table.large), enclosed=True) for _ in range(3))
    first, second = (d.one_of("JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN") for _ in range(2))

    def on(x: Source, y: Source) -> str:
        return f"{x.alias}.id = {y.alias}.id" if d.chance(0.15) else d.condition(x, y)

    if d.chance(0.5):
        rest = f"{a.sql} {first} {b.sql} ON {on(a, b)} {second} {c.sql} ON {on(c, d.one_of(a, b))}"
    else:
        rest = f"{a.sql} {first} ({b.sql} {second} {c.sql} ON {on(b, c)}) ON {on(a, d.one_of(b, c))}"
    return consumed(d, d.columns(a, b, c), rest)


@form(3)
def partitionwise_join(d: Draft) -> Query:
    a, b = (d.plain_source(d.table(lambda table: table.partitioned)) for _ in range(2))
    d.settings["enable_partitionwise_join"] = "on"
    on = where(d, b.conditions, "a.k = b.k", d.condition(a, b))
    if d.chance(0.3):
        exists = f"{d.one_of('', 'NOT')} EXISTS (SELECT FROM {b.sql} WHERE {on})"
        return consumed(d, d.columns(a), f"{a.sql} WHERE {where(d, a.conditions, exists)}")
    rest = f"{a.sql} {d.one_of('', 'LEFT')} JOIN {b.sql} ON {on} WHERE {conjunction(a.conditions)}"
    return consumed(d, d.columns(a, b), rest)


@form(10)
def subquery(d: Draft) -> Query:
    """Semi and anti joins, and subqueries that the planner cannot turn into joins."""
    a, b = d.source(cheap_guard=True), d.source()
    inner = f"FROM {b.sql} WHERE {where(d, b.conditions, d.condition(b, a))}"
    if d.chance(0.2):
        value = d.one_of(f"(SELECT min(b.id) {inner})", f"ARRAY(SELECT b.id {inner} ORDER BY 1)", f"EXISTS (SELECT {inner})")
        return Query([f"SELECT a.id, {value} FROM {a.sql} WHERE {conjunction(a.conditions)}"])
    test = d.one_of(
        *[f"EXISTS (SELECT {inner})", f"NOT EXISTS (SELECT {inner})"] * 3,
        f"(a.k = 1 OR EXISTS (SELECT {inner}))",
        f"a.k {d.one_of('IN', 'NOT IN')} (SELECT b.k {inner})",
    )
    return consumed(d, d.columns(a), f"{a.sql} WHERE {conjunction([*a.conditions, test])}")


@form(5)
def rescanned_join(d: Draft) -> Query:
    """A join that runs again for each outer row, and may be left unfinished each time."""
    d.local_only = True
    a, b = (d.source(d.table(lambda table: not table.large)) for _ in range(2))
    outer = d.plain_source(d.table(lambda table: not table.large and not table.flawed))
    link = d.one_of("a.k = c.k", "b.id % 4 <> c.k", "a.id + b.id > 100 * c.k", d.predicate(a, outer), d.predicate(b, outer))
    on = d.spell(PREDICATES, d.key(a), d.key(b), [outer]) if d.chance(0.3) else d.predicate(a, b)
    join = (
        f"SELECT a.id, b.id AS other, c.k FROM {a.sql} {d.one_of('', '', 'LEFT')} JOIN {b.sql} "
        f"ON {conjunction([*b.conditions, on])} WHERE {conjunction([*a.conditions, link])}"
    )
    inner = d.one_of(join, f"SELECT count(*), sum(id # other) FROM ({join}) j", f"SELECT count(*) FROM ({join} LIMIT 3) j")
    outers = f"(SELECT * FROM {outer.table.name} ORDER BY id % {d.one_of(5, 7, 11)}, id LIMIT 3) c"
    return Query([f"SELECT c.id, s.* FROM {outers} {d.one_of('', 'LEFT')} JOIN LATERAL ({inner}) s ON true"])


@form(4)
def lateral(d: Draft) -> Query:
    a, b = d.source(), d.source()
    inner = f"SELECT b.id, b.k + a.k AS total, a.r FROM {b.sql} WHERE {where(d, b.conditions, d.condition(b, a))}"
    inner += d.one_of("", "", " OFFSET 0", " ORDER BY b.id LIMIT 2")
    rest = f"{a.sql} {d.one_of('', 'LEFT')} JOIN LATERAL ({inner}) s ON true WHERE {conjunction(a.conditions)}"
    return consumed(d, [*d.columns(a), "s.id", d.one_of("s.total", "s.r")], rest)


def nearest_select(d: Draft, source: Source, target: Shape) -> tuple[str, bool]:
    """A nearest search whose rows do not depend on how ties fall, and whether their order is fixed too."""
    conditions = source.conditions + ([d.condition(source)] if d.chance(0.25) else [])
    distance = d.distance(d.key(source), target)
    rest = f"FROM {source.sql} WHERE {where(d, conditions)}"
    count = d.one_of(1, 1, 2, 5, 12, 100)
    limit = d.one_of(f"LIMIT {count}", f"LIMIT {count}", f"LIMIT {count} OFFSET 2", "")
    t = source.alias
    return d.one_of(
        (f"SELECT {distance} AS distance {rest} ORDER BY 1 {limit}", True),
        (f"SELECT {distance} AS distance {rest} ORDER BY 1 {d.one_of('DESC', 'NULLS FIRST', 'NULLS LAST')} {limit}", True),
        (f"SELECT DISTINCT {distance} AS distance {rest} ORDER BY 1 {limit}", True),
        (f"SELECT {', '.join(d.columns(source))} {rest} ORDER BY {distance}, {t}.id {limit}", True),
        (f"SELECT {t}.id, {distance} AS distance {rest} ORDER BY 2 FETCH FIRST {count} ROWS WITH TIES", False),
        (f"SELECT {t}.id, rank() OVER (ORDER BY {distance}) {rest}", False),
    )


@form(9)
def nearest(d: Draft) -> Query:
    a = d.source()
    select, ordered = nearest_select(d, a, d.constant(a.table.kind))
    if d.parameters is None and d.chance(0.15):
        return scrolled(d, select, ordered)
    return Query([select], ordered)


@form(6)
def nearest_of_each(d: Draft) -> Query:
    a, b = d.source(d.table(lambda table: not table.large)), d.source()
    select, _ = nearest_select(d, b, d.key(a))
    outers = conjunction([*a.conditions, f"a.id % 5 = {d.rng.randrange(5)}"])
    return Query([f"SELECT a.id, n.* FROM {a.sql} {d.one_of('', 'LEFT')} JOIN LATERAL ({select}) n ON true WHERE {outers}"])


@form(3)
def nearest_over_join(d: Draft) -> Query:
    """The ordered scan is below a join, and its target may come from an outer query."""
    a, b = d.source(), d.source()
    on = conjunction([*b.conditions, d.one_of("a.id = b.id", "a.k = b.k AND b.id % 8 = 0", d.predicate(a, b))])
    rest = f"FROM {a.sql} {d.one_of('', 'LEFT')} JOIN {b.sql} ON {on} WHERE {conjunction(a.conditions)} ORDER BY 1 LIMIT 4"
    key = d.key(d.one_of(a, a, b))
    if d.chance(0.5):
        return Query([f"SELECT {d.distance(key, d.constant(key.kind))} {rest}"], ordered=True)
    targets = ", ".join(f"({i}, {d.literal(key.kind)}::{d.sql_type})" for i in range(2))
    distance = d.distance(key, Shape("v.target", key.kind))
    return Query([f"SELECT v.i, n.* FROM (VALUES {targets}) v (i, target), LATERAL (SELECT {distance} {rest}) n"])


@form(3)
def varying_target(d: Draft) -> Query:
    """The target has no column of the table, and yet is not fixed during the scan."""
    a = d.source()
    kind = a.table.kind
    key = d.key(a)
    targets = f"ARRAY[{d.literal(kind)}, {d.literal(kind)}]::{d.sql_type}[]"
    target, grouping = d.one_of(
        (f"unnest({targets})", ""),
        (f"({targets})[generate_series(1, 2)]", ""),
        (f"({targets})[1 + count(*) OVER () % 2]", ""),
        (f"({targets})[1 + count(*) % 2]", f"GROUP BY {key.sql}"),
        (f"({targets})[1 + (SELECT a.id % 2)]", ""),
        (f"({targets})[1 + a.id % 2]", ""),
    )
    distance = d.distance(key, Shape(target, kind))
    return Query([f"SELECT {distance} FROM {a.sql} WHERE {where(d, a.conditions)} {grouping} ORDER BY 1 LIMIT 5"], ordered=True)


@form(2, preparable=False)
def volatile_argument(d: Draft) -> Query:
    """A volatile call is made once for each row or pair, so the number of calls is part of the answer."""
    def unfiltered(table: Table) -> bool:
        return not (table.flawed or table.large)

    a = Source(table := d.table(unfiltered), "a", f"{table.name} a")
    target = Shape(f"counted({d.literal(table.kind)}::{d.sql_type})", table.kind)
    if d.chance(0.4):
        select = f"SELECT {d.distance(d.key(a), target)} FROM {a.sql} ORDER BY 1 LIMIT 3"
    elif d.chance(0.6):
        select = f"SELECT a.id FROM {a.sql} WHERE {d.spell(PREDICATES, d.key(a), target, [a])}"
    else:
        b = Source(other := d.table(unfiltered), "b", f"{other.name} b")
        target = Shape(f"counted({d.key(b).sql})", other.kind)
        select = f"SELECT a.id, b.id FROM {a.sql}, {b.sql} WHERE b.id % 8 = 0 AND {d.spell(PREDICATES, d.key(a), target, [a, b])}"
    return Query(["SET LOCAL queries.calls = 0", select, "SHOW queries.calls"])


@form(3)
def row_lock(d: Draft) -> Query:
    a = d.plain_source()
    lock = d.one_of("FOR UPDATE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR UPDATE OF a SKIP LOCKED")
    if d.chance(0.3):
        # PostgreSQL loses the ctid of a row that it reorders in a GiST scan, and then fails an assertion.
        d.plain_oracle = True
        distance = d.distance(d.key(a), d.constant(a.table.kind))
        return Query([f"SELECT {distance} FROM {a.sql} WHERE {where(d, a.conditions)} ORDER BY 1 LIMIT 3 {lock}"], ordered=True)
    if d.chance(0.4):
        return Query([f"SELECT {', '.join(d.columns(a))} FROM {a.sql} WHERE {where(d, a.conditions, d.condition(a))} {lock}"])
    b = d.plain_source()
    join, lock = d.one_of(("JOIN", lock), ("LEFT JOIN", "FOR UPDATE OF a"))
    on = where(d, b.conditions, d.condition(a, b))
    return Query([f"SELECT {', '.join(d.columns(a, b))} FROM {a.sql} {join} {b.sql} ON {on} WHERE {conjunction(a.conditions)} {lock}"])


@form(4, preparable=False)
def modification(d: Draft) -> Query:
    """Changes rows, perhaps moving them into the search, and then searches the changed table."""
    a = d.plain_source(d.table(lambda table: not table.large), cheap_guard=True)
    change = d.one_of("r = 2 * a.r", "k = 1", f"geom = {d.literal(a.table.kind)}")
    if d.chance(0.4):
        condition = where(d, a.conditions, d.condition(a))
        statement = d.one_of(
            f"UPDATE {a.sql} SET {change} WHERE {condition} RETURNING a.id, a.k, a.r",
            f"DELETE FROM {a.sql} WHERE {condition} RETURNING a.id",
            f"SELECT delete_each('{a.table.name}', $$SELECT FROM {a.sql} WHERE {condition} FOR UPDATE$$)",
        )
    else:
        b = d.source()
        on = where(d, b.conditions, d.condition(a, b))
        both = conjunction([*a.conditions, on])
        statement = d.one_of(
            f"UPDATE {a.sql} SET {change} FROM {b.sql} WHERE {both} RETURNING a.id, a.k, a.r",
            f"DELETE FROM {a.sql} USING {b.sql} WHERE {both} RETURNING a.id",
            f"DELETE FROM {a.sql} WHERE {conjunction(a.conditions)} AND NOT EXISTS (SELECT FROM {b.sql} WHERE {on}) RETURNING a.id",
        )
        # PostgreSQL 15 explains a MERGE into a partitioned table in broken JSON.
        if d.chance(0.25) and not a.table.partitioned:
            statement = (
                f"MERGE INTO {a.sql} USING (SELECT * FROM {b.sql} WHERE {conjunction(b.conditions)}) b "
                f"ON {conjunction([*a.conditions, d.predicate(a, b)])} "
                "WHEN NOT MATCHED THEN INSERT (id, flaw, ok) VALUES (-b.id, 'none', true)"
            )
    after = d.one_of(d.condition(a), "a.geom IS NULL")
    return Query([statement, f"SELECT a.id, a.k FROM {a.sql} WHERE {where(d, a.conditions, after)}"], writes=True)


def prepared(d: Draft, query: Query) -> Query:
    """Runs the query's one statement several times, with other values for its parameters."""
    assert d.parameters is not None
    # A form may have drawn parts that it did not use.
    used = [int(number) for number in re.findall(r"\$(\d+)", query.statements[0])]
    parameters = d.parameters[: max(used, default=0)]
    types = f"({', '.join(sql_type for sql_type, _ in parameters)})" if parameters else ""
    statements = [f"PREPARE q{types} AS {query.statements[0]}"]
    for _ in range(2):
        statements.append(f"EXECUTE q({', '.join(draw() for _, draw in parameters)})" if parameters else "EXECUTE q")
    d.settings["plan_cache_mode"] = d.one_of("force_generic_plan", "force_generic_plan", "auto")
    return Query(statements, query.ordered)


def draw_query(d: Draft) -> tuple[Form, Query]:
    chosen = d.weighted(FORMS)
    if chosen.preparable and d.chance(0.1):
        d.parameters = []
        return chosen, prepared(d, chosen.make(d))
    return chosen, chosen.make(d)
