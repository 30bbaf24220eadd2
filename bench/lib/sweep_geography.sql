-- Writes the sweep's random queries over the tables of geography, with the parts in sweep_queries.sql.

-- A distance in metres, and GiST's seconds, roughly, to probe b with every row of a: by boxes, and by a predicate.
CREATE TABLE geography_pairs (a text, b text, distance float8, box float8, predicate float8);
INSERT INTO geography_pairs VALUES
    ('geo_roads', 'geo_roads', 30, 0.2, 20),
    ('geo_roads', 'geo_coast', 30, 0.1, 10),
    ('geo_roads', 'geo_islands', 30, 0.1, 0.1),
    ('geo_towns', 'geo_towns', 10000, 15, 20),
    ('geo_towns', 'geo_islands', 10000, 4, 30),
    ('geo_towns', 'geo_coast', 10000, 5, 1000),
    ('geo_islands', 'geo_towns', 10000, 0.2, 2),
    ('geo_islands', 'geo_roads', 1000, 0.03, 0.03),
    ('geo_islands', 'geo_islands', 1000, 0.1, 100),
    ('geo_coast', 'geo_roads', 100, 0.03, 2);

SELECT format('CREATE TABLE IF NOT EXISTS everyday.%s_%s AS SELECT * FROM everyday.%1$s WHERE id %% %2$s = 0', a, step)
FROM (SELECT DISTINCT a FROM geography_pairs) AS tables, unnest('{10, 100}'::int[]) AS step \gexec
\ir everyday_twins.sql

CREATE FUNCTION random_geography_join(seconds float8) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    pair geography_pairs := one_of(VARIADIC ARRAY(SELECT p FROM geography_pairs p ORDER BY p.a, p.b));
    predicate text := one_of('a.geom && b.geom', 'ST_Intersects(a.geom, b.geom)', 'ST_Covers(b.geom, a.geom)',
                             'ST_DWithin(a.geom, b.geom, %s)', 'ST_DWithin(a.geom, b.geom, %s, false)');
    a record := random_side(pair.a, 'a', seconds / CASE WHEN predicate ~ '&&' THEN pair.box ELSE pair.predicate END);
    b record := random_side(pair.b, 'b', one_of(1, log_uniform(0.001, 1)));
BEGIN
    RETURN summed(random_join_form(a.item, a.condition, b.item, b.condition,
                                   format(predicate, shown(pair.distance * log_uniform(0.02, 3)))));
END $$;

-- A window or a nearest search, around the first vertex of a random row.
CREATE FUNCTION random_geography_search() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text := one_of('geo_roads', 'geo_towns', 'geo_islands', 'geo_coast');
    radius numeric := shown(log_uniform(200, 10000) * CASE name WHEN 'geo_roads' THEN 1 ELSE 200 END);
    a record := random_side(name, 'a', one_of(1, 1, log_uniform(0.001, 1)));
    spot text;
BEGIN
    EXECUTE format('SELECT ST_AsText(ST_GeometryN(ST_Points(geom::geometry), 1), 5) FROM everyday.%I ORDER BY hashint4(id # $1) LIMIT 1',
                   name || '_10')
    INTO spot USING floor(random() * 1e9)::integer;
    spot := format('%L::geography', spot);
    IF random() < 0.4 THEN
        RETURN format('SELECT count(*), round(sum(d)::numeric, 2) FROM (SELECT %s AS d FROM %s WHERE %s ORDER BY d LIMIT %s) n',
                      format(one_of('a.geom <-> %s', 'ST_Distance(a.geom, %s)'), spot), a.item, a.condition, one_of(1, 5, 100));
    END IF;
    RETURN summed(format('SELECT a.id FROM %s WHERE %s AND %s', a.item, a.condition,
                         format(one_of('a.geom && ST_Buffer(%s, %s)', 'ST_Intersects(a.geom, ST_Buffer(%s, %s))',
                                       'ST_CoveredBy(a.geom, ST_Buffer(%s, %s))', 'ST_DWithin(a.geom, %s, %s)'), spot, radius)));
END $$;

CREATE FUNCTION geography_query(number integer, OUT query text, OUT work_mem text) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM setseed(hashint4(-number) / 2147483648.0);
    work_mem := one_of('64kB', '4MB', '4MB', '64MB');
    query := tidied(CASE WHEN random() < 0.6 THEN random_geography_join(log_uniform(0.005, 0.5)) ELSE random_geography_search() END);
END $$;
