-- Writes the sweep's random queries over the everyday tables.
--
-- Each query gets a random target for GiST's time, and its outer side is cut down to the share that should take
-- that long. The times come from the fixed figures below, so the queries are the same on any machine.

-- GiST's seconds, roughly, to probe b with every row of a: by boxes, by a predicate that PostGIS
-- prepares a shape for, by one that it does not, and within the distance. NULL where a single row can take too long.
CREATE TABLE sweep_pairs (a text, b text, distance float8, box float8, prepared float8, unprepared float8, within float8);
INSERT INTO sweep_pairs VALUES
    ('roads', 'streams', 200, 0.1, 0.4, 0.6, 5),
    ('streams', 'roads', 200, 0.03, 0.4, 0.6, 2),
    ('roads', 'buildings', 200, 0.1, 0.3, 0.6, 1),
    ('buildings', 'roads', 200, 0.2, 0.5, 0.8, 1.5),
    ('roads', 'roads', 100, 0.2, 0.5, 1, 1.5),
    ('roads', 'land', 50, 0.2, 3, 3, 4),
    ('land', 'roads', 50, 0.1, 0.5, 1, 5),
    ('land', 'buildings', 50, 0.1, 0.2, 0.8, 0.3),
    ('buildings', 'land', 50, 0.1, 2, 2, 1),
    ('land', 'land', 50, 0.1, 4, 12, 15),
    ('terraces', 'terraces', 50, 0.5, 2, 3, 2),
    ('zones', 'roads', 50, 0.02, 0.1, 1, 6),
    ('fixes', 'buildings', 100, 5, 10, 10, 10),
    ('buildings', 'fixes', 100, 0.3, 0.4, 1, 4),
    ('fixes', 'roads', 100, 15, 30, 35, 15),
    ('fixes', 'fixes', 50, 20, 25, 25, 50),
    ('fixes', 'zones', 50, 6, 15, 50, 10),
    ('zones', 'fixes', 50, 0.5, 1.1, 50, 7),
    ('fixes', 'land', 50, 10, 20, 80, 12),
    ('land', 'fixes', 50, 0.4, 1, 10, 1.2),
    ('towns', 'towns', 0.2, 8, 8, 8, 8),
    ('towns', 'islands', 0.1, 6, 5000, NULL, 500),
    ('islands', 'towns', 0.1, 0.2, 1.2, NULL, NULL);

-- Smaller tables, with every 10th and every 100th row.
SELECT format('CREATE TABLE IF NOT EXISTS everyday.%s_%s AS SELECT * FROM everyday.%1$s WHERE id %% %2$s = 0', a, step)
FROM (SELECT DISTINCT a FROM sweep_pairs) AS tables, unnest('{10, 100}'::int[]) AS step \gexec
\ir everyday_twins.sql

CREATE FUNCTION one_of(VARIADIC choices anycompatiblearray) RETURNS anycompatible LANGUAGE sql
AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';

CREATE FUNCTION log_uniform(low float8, high float8) RETURNS float8 LANGUAGE sql RETURN low * (high / low) ^ random();

-- A table or a smaller copy, under an alias, and a condition on it. Together they keep about the given share of the rows.
-- The planner estimates the first form of condition well, the second as 0.5% and the third as a third.
CREATE FUNCTION random_side(name text, alias text, share float8, OUT item text, OUT condition text) LANGUAGE plpgsql AS $$
DECLARE
    step integer := CASE WHEN share <= 0.01 THEN one_of(1, 10, 100) WHEN share <= 0.1 THEN one_of(1, 10) ELSE 1 END;
    last_id integer;
BEGIN
    name := name || CASE WHEN step > 1 THEN '_' || step ELSE '' END;
    item := name || ' ' || alias;
    share := share * step;
    IF share >= 0.7 THEN
        condition := 'true';
        RETURN;
    END IF;
    EXECUTE format('SELECT percentile_disc($1) WITHIN GROUP (ORDER BY id) FROM everyday.%I', name) INTO last_id USING share;
    condition := one_of(format('%s.id <= %s', alias, last_id),
                        format('%s.id / %s %% %s = 1', alias, step, ceil(1 / share)),
                        format('%s.id / %s %% %s < 2', alias, step, ceil(2 / share)));
END $$;

-- A point on a random row of the table, as a constant.
CREATE FUNCTION random_spot(name text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    spot geometry;
BEGIN
    EXECUTE format('SELECT ST_PointOnSurface(geom) FROM everyday.%I ORDER BY hashint4(id # $1) LIMIT 1', name || '_10')
    INTO spot USING floor(random() * 1e9)::integer;
    RETURN format('%L::geometry', ST_AsEWKT(spot, 3));
END $$;

-- Which rows a LIMIT keeps depends on the plan, so only their number is compared.
CREATE FUNCTION summed(rows text) RETURNS text LANGUAGE sql
RETURN CASE WHEN random() < 0.2 THEN format('SELECT count(*) FROM (%s LIMIT %s) s', rows, one_of(1, 10, 100, 1000))
            ELSE format('SELECT count(*), sum(id) FROM (%s) s (id)', rows) END;

-- An inner, left, semi or anti join of two sides, each with its condition.
CREATE FUNCTION random_join_form(a text, on_a text, b text, on_b text, predicate text) RETURNS text LANGUAGE sql
RETURN format(one_of('SELECT a.id # b.id FROM %s JOIN %s ON %s AND %s WHERE %s',
                     'SELECT a.id # b.id FROM %s JOIN %s ON %s AND %s WHERE %s',
                     'SELECT a.id # b.id FROM %s JOIN %s ON %s AND %s WHERE %s',
                     'SELECT a.id # b.id FROM %s LEFT JOIN %s ON %s AND %s WHERE %s',
                     'SELECT a.id FROM %1$s WHERE %5$s AND EXISTS (SELECT FROM %2$s WHERE %3$s AND %4$s)',
                     'SELECT a.id FROM %1$s WHERE %5$s AND NOT EXISTS (SELECT FROM %2$s WHERE %3$s AND %4$s)'),
              a, b, on_b, predicate, on_a);

CREATE FUNCTION random_join(seconds float8) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    pair sweep_pairs;
    predicate text;
    cost float8;
    stretch float8 := log_uniform(0.02, 5);
    a record;
    b record;
BEGIN
    WHILE cost IS NULL LOOP
        pair := one_of(VARIADIC ARRAY(SELECT p FROM sweep_pairs p ORDER BY p.a, p.b));
        predicate := one_of('&&', 'ST_Intersects', 'ST_Intersects', 'ST_Intersects', 'ST_DWithin', 'ST_DWithin', 'ST_DWithin',
                            'ST_Contains', 'ST_Within', 'ST_Covers', 'ST_CoveredBy', 'ST_Touches', 'ST_Crosses', 'ST_Overlaps');
        cost := CASE WHEN predicate = '&&' THEN pair.box
                     WHEN predicate = 'ST_DWithin' THEN pair.within * greatest(stretch, 1) ^ 2
                     WHEN predicate IN ('ST_Touches', 'ST_Crosses', 'ST_Overlaps') THEN pair.unprepared
                     ELSE pair.prepared END;
    END LOOP;
    a := random_side(pair.a, 'a', seconds / cost);
    b := random_side(pair.b, 'b', one_of(1, log_uniform(0.001, 1)));
    predicate := CASE predicate WHEN '&&' THEN 'a.geom && b.geom'
                                WHEN 'ST_DWithin' THEN format('ST_DWithin(a.geom, b.geom, %s)', shown(pair.distance * stretch))
                                ELSE predicate || '(a.geom, b.geom)' END;
    RETURN summed(random_join_form(a.item, a.condition, b.item, b.condition, predicate));
END $$;

CREATE FUNCTION random_window() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text := one_of('roads', 'streams', 'buildings', 'land', 'terraces', 'fixes', 'fixes', 'towns');
    radius numeric := shown(log_uniform(200, 15000) / CASE name WHEN 'towns' THEN 200 ELSE 1 END);
    a record := random_side(name, 'a', one_of(1, 1, log_uniform(0.001, 1)));
    predicate text := one_of('a.geom && ST_Expand(%s, %s)', 'ST_Intersects(a.geom, ST_Expand(%s, %s))',
                             'ST_Intersects(a.geom, ST_Buffer(%s, %s))', 'ST_Within(a.geom, ST_Buffer(%s, %s))',
                             'ST_DWithin(a.geom, %s, %s)');
BEGIN
    RETURN summed(format('SELECT a.id FROM %s WHERE %s AND %s', a.item, a.condition, format(predicate, random_spot(name), radius)));
END $$;

-- From one point, or from each of many rows. GiST is taken to need 100 microseconds a search, and 10 for each row that it reads.
CREATE FUNCTION random_nearest(seconds float8) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text := one_of('roads', 'streams', 'buildings', 'land', 'terraces', 'fixes', 'towns');
    probes text := CASE WHEN name IN ('terraces', 'towns') THEN name ELSE one_of('fixes', 'buildings') END;
    share float8 := one_of(1, log_uniform(0.0005, 1));
    b record := random_side(name, 'b', share);
    k integer := one_of(1, 1, 5, 20, 100);
    search text := format('SELECT %%s AS d FROM %s WHERE %s ORDER BY d LIMIT %s', b.item, replace(b.condition, '%', '%%'), k);
    a record;
    probe_rows float8;
BEGIN
    IF random() < 0.3 THEN
        search := format(search, format(one_of('b.geom <-> %s', 'ST_Distance(b.geom, %s)'), random_spot(probes)));
        RETURN format('SELECT count(*), round(sum(d)::numeric, 2) FROM (%s) n', search);
    END IF;
    EXECUTE format('SELECT count(*) FROM everyday.%I', probes) INTO probe_rows;
    a := random_side(probes, 'a', greatest(1, seconds / (100e-6 + 10e-6 * k / share)) / probe_rows);
    RETURN format('SELECT count(*), sum(round(d::numeric, 6)) FROM %s, LATERAL (%s) n WHERE %s',
                  a.item, format(search, 'b.geom <-> a.geom'), a.condition);
END $$;

CREATE FUNCTION tidied(query text) RETURNS text LANGUAGE sql
RETURN regexp_replace(replace(query, 'true AND ', ''), ' WHERE true| / 1(?= )', '', 'g');

-- The query of this number, and its work_mem.
CREATE FUNCTION sweep_query(number integer, OUT part text, OUT query text, OUT work_mem text) LANGUAGE plpgsql AS $$
DECLARE
    seconds float8;
BEGIN
    PERFORM setseed(hashint4(number) / 2147483648.0);
    seconds := log_uniform(0.005, 0.5);
    part := one_of('join', 'join', 'join', 'join', 'window', 'nearest');
    work_mem := one_of('64kB', '4MB', '4MB', '64MB');
    query := CASE part WHEN 'join' THEN random_join(seconds) WHEN 'window' THEN random_window() ELSE random_nearest(seconds) END;
    query := tidied(query);
END $$;
