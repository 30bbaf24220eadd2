-- Prints an SVG picture of the map around one probe, 900 by 400.

WITH chosen AS (
    SELECT p.geom AS probe, s.geom AS segment, s.point
    FROM (SELECT geom FROM probes ORDER BY geom <-> (SELECT ST_Centroid(ST_Collect(geom)) FROM probes) LIMIT 40) AS p
    LEFT JOIN LATERAL (SELECT s.*, nearest.geom <~> p.geom AS apart
                       FROM (SELECT geom FROM under_pmr ORDER BY geom <~> p.geom LIMIT 1) AS nearest,
                                       pmr_nearest_segment(ST_CurveToLine(nearest.geom), p.geom) AS s) AS s ON true
    ORDER BY s.apart DESC NULLS LAST LIMIT 1
), view AS (
    -- It is as high as it takes to show a dozen blocks or so.
    SELECT *, ST_Expand(probe, 450 / scale, 200 / scale) AS frame
    FROM chosen, LATERAL (SELECT 200 / coalesce(nullif(max(distance), 0), 1) AS scale
                          FROM (SELECT ST_Distance(block, probe) AS distance FROM pmr_blocks('under_pmr_index')
                                WHERE q_edges > 0 ORDER BY 1 LIMIT 14) AS blocks) AS zoom
), things (layer, class, geom) AS (
    SELECT CASE kind WHEN 'park' THEN 1 WHEN 'river' THEN 2 ELSE 3 END, kind, ST_CurveToLine(geom) FROM map, view WHERE geom && frame
    UNION ALL SELECT 4, 'block', ST_Boundary(block) FROM pmr_blocks('under_pmr_index'), view WHERE block && frame
    UNION ALL SELECT 5, 'segment', segment FROM view
    UNION ALL SELECT 6, 'link', ST_MakeLine(probe, point) FROM view
    UNION ALL SELECT 7, 'probe', probe FROM view
), drawn AS (
    SELECT layer, class, ST_TransScale(part.geom, -ST_XMin(frame), -ST_YMax(frame), scale, scale) AS geom
    FROM view, things, ST_Dump(ST_ClipByBox2D(things.geom, ST_Expand(frame, 9 / scale))) AS part
    WHERE NOT ST_IsEmpty(part.geom)
)
SELECT concat_ws(E'\n',
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 400" width="900" height="400">',
    '<title>A map, the blocks of its pmr index, and a probe with its nearest segment</title>',
    '<style>path{fill:none;stroke:#6b7280;stroke-width:1.4;stroke-linejoin:round;stroke-linecap:round}circle{fill:#6b7280}',
    '.avenue{stroke-width:3}.river{stroke:#7dbbe6;stroke-width:8}.park{fill:#cfe8c4;stroke:none}.house{fill:#d9cbb8;stroke:none}',
    '.block{stroke:#3b5bdb;stroke-width:.6}.segment{stroke:#e03131;stroke-width:5}.link{stroke:#e03131;stroke-dasharray:2 3}',
    '.probe{fill:#e03131}</style><rect width="900" height="400" fill="#fcfcf9"/>',
    string_agg(CASE ST_Dimension(geom)
                   WHEN 0 THEN format('<circle class="%s" %s r="%s"/>', class, ST_AsSVG(geom, 0, 1), CASE class WHEN 'probe' THEN 5 ELSE 2 END)
                   ELSE format('<path class="%s" d="%s"/>', class, ST_AsSVG(geom, 1, 1))
               END, E'\n' ORDER BY layer),
    '</svg>')
FROM drawn;
