-- Draws the ratios of everyday work into everyday.svg: a row for each part, a dot for each query, on a
-- logarithmic axis. Each row's worst and best ratios are written beside it.

CREATE VIEW chart_dots AS
SELECT part, id, name, speed FROM outcomes WHERE section = 'everyday' AND ratio IS NOT NULL;

-- The axis spans whole powers of ten, and always has the ratio 1.
CREATE VIEW chart_axis AS
SELECT low, high, 215 AS west, 480.0 / (high - low) AS decade
FROM (SELECT least(floor(log(min(speed))), -1)::int, greatest(ceil(log(max(speed))), 1)::int FROM chart_dots) AS ends (low, high);

CREATE FUNCTION chart_x(speed float8) RETURNS numeric LANGUAGE sql
RETURN (SELECT round((west + (log(speed) - low) * decade)::numeric, 1) FROM chart_axis);

CREATE FUNCTION chart_number(speed float8) RETURNS text LANGUAGE sql
RETURN to_char(speed, CASE WHEN speed < 1 THEN 'FM0.00' WHEN speed < 10 THEN 'FM90.0' ELSE 'FM999,999,990' END);

CREATE VIEW chart_rows AS
SELECT part, label, 24 + 20 * row_number() OVER (ORDER BY min(id)) AS y, min(speed) AS worst, max(speed) AS best
FROM chart_dots JOIN (VALUES ('contains', 'Contains, crosses, touches'), ('points', 'Joins of points and polygons'),
                             ('joins', 'Other joins'), ('scans', 'Nearest, and large windows'), ('keys', 'With a key column'),
                             ('geography', 'Geography'), ('unbounded', 'A box around everything')) AS parts (part, label) USING (part)
GROUP BY part, label;

WITH frame AS (SELECT max(y) + 12 AS bottom FROM chart_rows),
     marks (layer, mark) AS (
    SELECT 1, format('<path d="M%1$s 30V%2$s" stroke="%3$s"/><text x="%1$s" y="%4$s" text-anchor="middle">%5$s</text>',
                     chart_x(10.0 ^ power), bottom, CASE power WHEN 0 THEN '#555' ELSE '#ddd' END, bottom + 14,
                     CASE WHEN power = 0 THEN '1 (GiST)' WHEN power < 0 THEN trim_scale(10.0 ^ power)::text ELSE chart_number(10.0 ^ power) END)
    FROM frame, chart_axis, generate_series(low, high) AS power
    UNION ALL
    SELECT 2, format('<text x="10" y="%1$s">%2$s</text><text x="%3$s" y="%1$s" text-anchor="end">%4$s</text><text x="%5$s" y="%1$s">%6$s</text>',
                     y + 4, label, chart_x(worst) - 8, chart_number(worst), chart_x(best) + 8, chart_number(best))
    FROM chart_rows
    UNION ALL
    SELECT 3, xmlelement(NAME circle, xmlattributes(chart_x(speed) AS cx, y AS cy, 4 AS r, 0.7 AS "fill-opacity",
                                                    CASE WHEN speed < 1 THEN '#d55e00' ELSE '#0072b2' END AS fill),
                         xmlelement(NAME title, name || ': ' || chart_number(speed)))::text
    FROM chart_dots JOIN chart_rows USING (part))
SELECT concat_ws(E'\n',
    format('<svg xmlns="http://www.w3.org/2000/svg" width="740" height="%s" font-family="sans-serif" font-size="12" fill="#222">', bottom + 24),
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="10" y="18" font-weight="bold">Times as fast as GiST, with the same SQL. Each dot is one query.</text>',
    (SELECT string_agg(mark, E'\n' ORDER BY layer, mark) FROM marks), '</svg>')
FROM frame \g (format=unaligned tuples_only) everyday.svg
\echo The chart is in everyday.svg.
