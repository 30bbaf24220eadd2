"""The parts of a query: tables, arguments, conditions and output columns.

Every query must have one right answer, whatever the plan. So a flawed table is always read through
a guard that PostgreSQL evaluates before any spatial condition, in every join order.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from predicates import DISTANCES, PREDICATES, Spelling
from tables import FILTERS, FLAW_GUARDS, KINDS, SIMPLE, TABLES, WHOLE_GUARDS, Kind, Table

T = TypeVar("T")


class Weighted(Protocol):
    @property
    def weight(self) -> float: ...


W = TypeVar("W", bound=Weighted)


@dataclass(frozen=True)
class Round:
    """What the generator needs to know of the rows in the database."""

    # The length of one step of the grid.
    unit: float
    # No coordinate has been rounded.
    exact: bool
    # For each kind's name, the ids and texts of the rows of the table "constants".
    constants: dict[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class Shape:
    """An expression whose value is a shape."""

    sql: str
    kind: Kind


@dataclass
class Source:
    """An item of FROM. It has the columns of its table."""

    table: Table
    alias: str
    sql: str
    # The caller must put these where they apply before any spatial condition.
    conditions: list[str] = field(default_factory=list)
    # Further expressions that may be output.
    extras: list[str] = field(default_factory=list)


def conjunction(conditions: Sequence[str]) -> str:
    return " AND ".join(conditions) or "true"


class Draft:
    """One query in the making."""

    def __init__(self, rng: random.Random, round_: Round) -> None:
        self.rng = rng
        self.round = round_
        self.tables: list[Table] = []
        self.sql_type = self.weighted(TABLES).kind.sql_type
        # In a prepared statement, each parameter's type and a way to draw its values.
        self.parameters: list[tuple[str, Callable[[], str]]] | None = None
        # Allows only conditions that GiST answers near the other shape.
        self.local_only = False
        # Settings that the query needs, and whether it is to get workers.
        self.settings: dict[str, str] = {}
        self.parallel = False
        # GiST's twin is to use no index.
        self.plain_oracle = False
        self.aliases = 0

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def one_of(self, *choices: T) -> T:
        return self.rng.choice(choices)

    def weighted(self, choices: Sequence[W]) -> W:
        return self.rng.choices(choices, [choice.weight for choice in choices])[0]

    def alias(self) -> str:
        self.aliases += 1
        return chr(ord("a") + self.aliases - 1)

    def table(self, wanted: Callable[[Table], bool] = lambda table: True) -> Table:
        """Chooses a table. Only the first two of a query can be large, and only one of those."""
        large_allowed = len(self.tables) < 2 and not any(table.large for table in self.tables)
        fitting = [t for t in TABLES if t.kind.sql_type == self.sql_type and (large_allowed or not t.large)]
        table = self.weighted([t for t in fitting if wanted(t)] or fitting)
        self.tables.append(table)
        if table.role:
            self.settings["role"] = table.role
        return table

    def guard(self, alias: str, cheap: bool = False) -> list[str]:
        """Conditions that pass no flawed row. Cheap ones run ahead of any subquery too."""
        if cheap or self.chance(0.5):
            return [self.one_of(*WHOLE_GUARDS).format(t=alias)]
        return [self.one_of(*guards).format(t=alias) for guards in FLAW_GUARDS]

    def filter(self, alias: str) -> str:
        return self.one_of(*FILTERS).format(t=alias)

    def plain_source(self, table: Table | None = None, cheap_guard: bool = False) -> Source:
        """A table under its own name, which can be locked or changed."""
        table = table or self.table()
        alias = self.alias()
        conditions = self.guard(alias, cheap_guard) if table.flawed else []
        if table.index_conditions:
            conditions.append(self.one_of(*table.index_conditions).format(t=alias))
        if self.chance(0.3):
            conditions.append(self.filter(alias))
        extras = [f"{alias}.ctid", f"{alias}.tableoid::regclass", f"{alias}.xmin::text <> '0'"]
        return Source(table, alias, f"{table.name} {alias}", conditions, extras)

    def source(self, table: Table | None = None, enclosed: bool = False, cheap_guard: bool = False) -> Source:
        """A table, or a subquery over it. An enclosed source leaves no conditions to the caller."""
        plain = self.plain_source(table, cheap_guard)
        if not (enclosed and plain.conditions) and self.chance(0.8):
            return plain
        t = plain.alias
        # Below an outer join, the last two columns become placeholders.
        columns = f"{t}.*, 1 AS one, coalesce({t}.k, -1) AS filled"
        body = f"SELECT {columns} FROM {plain.sql} WHERE {conjunction(plain.conditions)}"
        subquery = self.one_of(
            body,
            body,
            body,
            body.replace(f"{t}.*", f"{t}.id, {t}.k, {t}.r, {t}.ok, {t}.note, coalesce({t}.geom, {t}.spot) AS geom, {t}.spot")
            if plain.table.kind == SIMPLE else body,
            f"{body} OFFSET 0",
            f"{body} ORDER BY {t}.id LIMIT {self.one_of(1, 5, 20)}",
            f"WITH w AS {self.one_of('MATERIALIZED', 'NOT MATERIALIZED')} ({body}) TABLE w",
            f"{body} AND {t}.id % 2 = 0 UNION ALL {body} AND {t}.id % 3 = 0",
        )
        return Source(plain.table, t, f"({subquery}) {t}", [], [f"{t}.one", f"{t}.filled"])

    def key(self, source: Source) -> Shape:
        key = self.one_of(*source.table.keys).format(t=source.alias)
        return Shape(key, source.table.kind)

    def fixed(self, sql_type: str, draw: Callable[[], str]) -> str:
        """A value that is the same for all rows, written in one of the ways that a planner tells apart."""
        def value() -> str:
            return "NULL" if self.chance(0.02) else draw()

        if self.parameters is not None and self.chance(0.8):
            self.parameters.append((sql_type, value))
            return f"${len(self.parameters)}"
        literal = f"{value()}::{sql_type}"
        if self.chance(0.75):
            return literal
        return self.one_of(f"(SELECT {literal})", f"stable({literal})", f"leader_only({literal})")

    def constant_kind(self, beside: Kind) -> Kind:
        if self.chance(0.7):
            return beside
        return self.one_of(*(kind for kind in KINDS if kind.sql_type == self.sql_type))

    def literal(self, kind: Kind) -> str:
        return f"'{self.one_of(*self.round.constants[kind.name])[1]}'"

    def constant(self, beside: Kind) -> Shape:
        kind = self.constant_kind(beside)
        if self.chance(0.05):
            number = self.one_of(*self.round.constants[kind.name])[0]
            return Shape(f"(SELECT geom::{kind.sql_type} FROM constants WHERE id = {number})", kind)
        return Shape(self.fixed(kind.sql_type, lambda: self.literal(kind)), kind)

    def radius(self, sources: Sequence[Source]) -> str:
        if self.chance(0.2):
            column = f"{self.one_of(*sources).alias}.r"
            return self.one_of(column, column, f"({column} + {self.one_of(*sources).alias}.r)")
        steps = (0, 0.5, 1, 1, 1.5, 2, 2**0.5, 3, 5, 5**0.5) + (() if self.local_only else (40,))
        return self.fixed("float8", lambda: repr(self.one_of(*steps) * self.round.unit))

    def spell(self, spellings: Sequence[Spelling], a: Shape, b: Shape, sources: Sequence[Source]) -> str:
        local = self.local_only or (len(self.tables) > 1 and any(table.large for table in self.tables))
        typed = [s for s in spellings if a.kind in s.accepts and b.kind in s.accepts]
        template = self.weighted([s for s in typed if (s.local or not local) and (self.round.exact or not s.cached)]).template
        if self.chance(0.5):
            a, b = b, a
        return template.format(a=a.sql, b=b.sql, d=self.radius(sources) if "{d}" in template else "")

    def distance(self, a: Shape, b: Shape) -> str:
        return self.spell(DISTANCES, a, b, [])

    def predicate(self, source: Source, other: Source | None = None) -> str:
        """One spatial condition between a source and another, or a constant."""
        key = self.key(source)
        if other:
            return self.spell(PREDICATES, key, self.key(other), [source, other])
        return self.spell(PREDICATES, key, self.constant(key.kind), [source])

    def condition(self, source: Source, other: Source | None = None) -> str:
        """Spatial conditions, perhaps combined with others."""
        def spatial() -> str:
            return self.predicate(source, other)

        def ordinary() -> str:
            if other and self.chance(0.6):
                a, b = source.alias, other.alias
                return self.one_of(f"{a}.k = {b}.k", f"{a}.id < {b}.id", f"{a}.id <> {b}.id", f"({a}.id + {b}.id) % 3 = 0")
            return self.one_of(*source.table.index_conditions, self.filter(source.alias)).format(t=source.alias)

        def near_spot() -> str:
            return f"ST_DWithin({source.alias}.spot, {self.literal(SIMPLE)}::geometry, {3 * self.round.unit})"

        if self.chance(0.45 if other is None else 0.6):
            return spatial()
        combinations: list[Callable[[], str]] = [
            lambda: f"{spatial()} AND {ordinary()}",
            lambda: f"{ordinary()} AND {spatial()}",
            lambda: f"{spatial()} AND {spatial()}",
            lambda: f"{spatial()} AND {self.predicate(source)}",
            lambda: f"{spatial()} AND NOT {spatial()}",
        ]
        # No index serves these in a join, which makes them slow.
        if other is None or (self.chance(0.25) and not any(table.large for table in self.tables)):
            combinations += [
                lambda: f"({spatial()} OR {spatial()})",
                lambda: f"({ordinary()} AND {spatial()} OR {ordinary()} AND {spatial()})",
                lambda: f"({spatial()} OR {ordinary()})",
                lambda: f"({spatial()} {self.one_of('OR', 'OR', 'AND')} {near_spot()})",
                lambda: f"({spatial()} OR {self.key(source).sql} IS NULL)",
                lambda: self.one_of(f"NOT {spatial()}", f"{self.key(source).sql} IS NULL"),
                lambda: f"({spatial()}) {self.one_of('IS TRUE', 'IS NOT FALSE', 'IS NULL', '= true')}",
                lambda: f"CASE WHEN {ordinary()} THEN {spatial()} ELSE {spatial()} END",
            ]
        return self.one_of(*combinations)()

    def columns(self, *sources: Source) -> list[str]:
        """Output columns, all of which can be sorted."""
        columns = [f"{source.alias}.id" for source in sources if self.chance(0.9)]
        while not columns or self.chance(0.35):
            source = self.one_of(*sources)
            t = source.alias
            columns.append(
                self.one_of(
                    *source.extras, f"{t}.k", f"{t}.r", f"length({t}.note)", f"md5({t}.geom::bytea)",
                    f"ST_AsText({t}.spot)", f"md5({t}::text)", f"{t} IS NULL", f"leader_only({t}.k)",
                )
            )
        return columns
