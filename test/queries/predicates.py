"""The spatial conditions and orderings. In a template, {a} and {b} are shapes and {d} is a distance."""

from dataclasses import dataclass

from tables import EXOTIC, GLOBAL, LINE, SIMPLE, Kind

ANY_GEOMETRY = (LINE, SIMPLE, EXOTIC)


@dataclass(frozen=True)
class Spelling:
    template: str
    weight: float
    accepts: tuple[Kind, ...] = ANY_GEOMETRY
    # GiST answers it by looking near the other shape only.
    local: bool = True
    # PostGIS changes its method when it sees a shape again, and the methods differ within rounding.
    cached: bool = False


def relation(name: str, weight: float) -> Spelling:
    return Spelling(name + "({a}, {b})", weight, (LINE, SIMPLE), cached=True)


def on_globe(template: str, weight: float, local: bool = True) -> Spelling:
    """One step of the grid is a thousand times as many metres as it is units of the plane."""
    return Spelling(template.replace("{d}", "1000 * {d}"), weight, (GLOBAL,), local)


PREDICATES = (
    Spelling("ST_Intersects({a}, {b})", 14, cached=True),
    Spelling("ST_DWithin({a}, {b}, {d})", 14),
    *(relation(name, 5) for name in ("ST_Contains", "ST_Within", "ST_Covers", "ST_CoveredBy", "ST_Touches")),
    *(relation(name, 3) for name in ("ST_ContainsProperly", "ST_Crosses", "ST_Overlaps", "ST_Equals")),
    *(relation(name, 1) for name in ("ST_OrderingEquals", "ST_3DIntersects")),
    *(Spelling(name + "({a}, {b}, {d})", 1, (LINE, SIMPLE)) for name in ("ST_DFullyWithin", "ST_3DDWithin", "ST_3DDFullyWithin")),
    Spelling("ST_LineCrossingDirection({a}, {b}) <> 0", 10, (LINE,), local=False),
    Spelling("{a} && {b}", 5),
    *(Spelling("{a} " + operator + " {b}", 1.5) for operator in ("@", "~", "~=")),
    *(Spelling("{a} " + operator + " {b}", 0.6, local=False) for operator in ("<<", ">>", "&<", "&>", "<<|", "|>>", "&<|", "|&>")),
    *(
        Spelling(template, 0.7, local=False)
        for template in (
            "ST_Distance({a}, {b}) < {d}", "ST_Distance({a}, {b}) <= {d}", "{d} > ST_Distance({a}, {b})",
            "{a} <-> {b} <= {d}", "{d} >= {a} <-> {b}", "{a} <~> {b} < {d}", "ST_Distance({a}, {b}) > {d}",
        )
    ),
    *(
        Spelling(template, 1.5, local=False)
        for template in (
            "{a} <&> {b}", "pmr_intersects({a}, {b})", "{a} <&> pmr_buffer({b}, {d})", "pmr_buffer({a}, {d}) <&> {b}",
            "pmr_dwithin({a}, {b}, {d})",
        )
    ),
    Spelling("pmr_incident({a}, ST_Points({b}))", 0.7, (LINE, SIMPLE), local=False),
    Spelling("pmr_coincident({a}, {b})", 0.7, (LINE, SIMPLE), local=False),
    *(on_globe(template, 4) for template in ("ST_Intersects({a}, {b})", "ST_DWithin({a}, {b}, {d})")),
    *(on_globe(template, 2) for template in ("ST_Covers({a}, {b})", "ST_CoveredBy({a}, {b})", "{a} && {b}")),
    *(on_globe("ST_DWithin({a}, {b}, {d}, " + spheroid + ")", 1) for spheroid in ("false", "stable(true)")),
    *(
        on_globe(template, 1, local=False)
        for template in ("ST_Distance({a}, {b}) < {d}", "{d} >= {a} <-> {b}", "pmr_sphere_dwithin({a}, {b}, {d})")
    ),
)

DISTANCES = (
    Spelling("{a} <-> {b}", 6),
    Spelling("ST_Distance({a}, {b})", 3),
    Spelling("{a} <~> {b}", 3),
    Spelling("pmr_mindist({a}, {b})", 1),
    Spelling("{a} <#> {b}", 2),
    on_globe("{a} <-> {b}", 6),
    on_globe("ST_Distance({a}, {b})", 2),
    on_globe("ST_Distance({a}, {b}, false)", 1),
)
