-- Makes the tables in the schema queries_:method, with indexes of the access method :method.
-- Both twins go through the same steps, so even their rows' ctids are equal.

SET client_min_messages = error;
CREATE SCHEMA queries_:method;
SET search_path = queries_:method, queries, public;
SELECT CASE :'method' WHEN 'pmr' THEN 'WITH (threshold = 4)' ELSE '' END AS deep \gset

CREATE TABLE model (id integer, k integer, r float8, flaw text, ok boolean, note text, geom geometry, spot geometry);
ALTER TABLE model ALTER note SET STORAGE PLAIN;

-- Fills a table from sets of rows. Some get a long note, which cannot be toasted, so that their geometry is.
CREATE PROCEDURE pg_temp.fill(target regclass, VARIADIC sets text[]) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$INSERT INTO %s (id, k, r, flaw, ok, note, geom, spot)
                      SELECT id, k, r, flaw, flaw = 'none', CASE WHEN id %% 9 = 0 AND set <> 'crowd' THEN repeat('n', 2000) END, geom, spot
                      FROM rows WHERE set = ANY ($1) ORDER BY hashint4(id)$q$, target) USING sets;
END $$;

SELECT format('CREATE TABLE %I (LIKE model INCLUDING STORAGE) WITH (fillfactor = 60, autovacuum_enabled = off);
               ALTER TABLE %1$I ALTER geom SET STORAGE %s', name, CASE WHEN name ~ 'grown|dirty' THEN 'EXTERNAL' ELSE 'EXTENDED' END)
FROM unnest('{points, grown_points, crowd, shapes, grown_shapes, probes, lines, parcels, detailed, exotic, partial, reversed,
              dirty, secured, remote, keyed, grown_keyed, global_points, global_shapes, grown_global}'::text[]) AS name \gexec
ALTER TABLE parcels ALTER geom TYPE outline;
SELECT format('ALTER TABLE %I ALTER geom TYPE geography, ALTER geom SET STORAGE EXTERNAL', name)
FROM unnest('{global_points, global_shapes, grown_global}'::text[]) AS name \gexec

-- The partitions of parted_shapes number their columns differently from it.
CREATE TABLE parted_points (LIKE model INCLUDING STORAGE) PARTITION BY LIST (k);
CREATE TABLE parted_shapes (dropped integer, LIKE model INCLUDING STORAGE) PARTITION BY LIST (k);
ALTER TABLE parted_shapes DROP dropped;
SELECT format('CREATE TABLE %s_%s PARTITION OF %1$s %3$s WITH (autovacuum_enabled = off)', parent, number, bound)
FROM unnest('{parted_points, parted_shapes}'::text[]) AS parent,
     unnest(ARRAY['FOR VALUES IN (0, 1)', 'FOR VALUES IN (2, 3)', 'DEFAULT']) WITH ORDINALITY AS b (bound, number) \gexec

-- These indexes grow row by row.
CREATE INDEX ON grown_points USING :method (geom) :deep;
CREATE INDEX ON grown_shapes USING :method (geom) :deep;
CREATE INDEX ON dirty USING :method (geom) :deep;
CREATE INDEX ON grown_keyed USING :method (geom, k) :deep;
CREATE INDEX ON grown_global USING :method (geom) :deep;

-- So do these, in format 1.
SET pmr.build_format = 1;
CREATE INDEX ON parted_shapes USING :method (geom) :deep;
CREATE INDEX ON points USING :method (spot);
RESET pmr.build_format;

-- Where a point comes first, later ones are lone points too, though there are shapes among them.
SELECT format('INSERT INTO %1$I (geom) VALUES (''SRID=3857;POINT(0 0)''); DELETE FROM %1$I', name)
FROM unnest('{grown_shapes, dirty}'::text[]) AS name \gexec

SELECT format('CALL pg_temp.fill(%L, VARIADIC %L)', name, sets)
FROM (VALUES ('points', '{points}'), ('grown_points', '{more_points}'), ('crowd', '{crowd}'), ('shapes', '{shapes}'),
             ('grown_shapes', '{more_shapes}'), ('probes', '{probes}'), ('lines', '{lines}'), ('parcels', '{parcels}'),
             ('detailed', '{detailed}'), ('exotic', '{exotic}'), ('partial', '{shapes}'), ('reversed', '{more_shapes}'),
             ('dirty', '{shapes, near flaws}'), ('secured', '{more_shapes, near flaws}'), ('remote', '{shapes, far flaws}'),
             ('parted_points', '{points}'), ('parted_shapes', '{more_shapes}'),
             ('keyed', '{points}'), ('grown_keyed', '{shapes, near flaws}'), ('global_points', '{global_points}'),
             ('global_shapes', '{global_shapes}'), ('grown_global', '{more_global}')) AS source (name, sets) \gexec

-- GiST and a plain scan disagree on empty shapes, and no plain scan can get past this table's flaws to decide.
DELETE FROM remote WHERE ST_IsEmpty(geom);

-- These are built in bulk. Both twins have GiST on shapes.spot, to combine with the other index.
SELECT format('CREATE INDEX ON %I USING %s (geom) %s', name, :'method', :'deep')
FROM unnest('{points, shapes, lines, parcels, exotic, remote, parted_points, global_points, global_shapes}'::text[]) AS name \gexec
SELECT format('CREATE INDEX ON %I USING %s (geom)', name, :'method') FROM unnest('{crowd, detailed, secured}'::text[]) AS name \gexec
CREATE INDEX ON shapes USING gist (spot);
CREATE INDEX ON keyed USING :method (k, geom) :deep;
CREATE INDEX ON keyed USING :method ((id % 40), ok, spot);
SET pmr.build_format = 1;
CREATE INDEX ON partial USING :method (geom) :deep WHERE k = 0;
CREATE INDEX ON reversed USING :method (ST_Reverse(geom)) :deep;
CREATE INDEX ON dirty USING :method (geom) WHERE ok AND k < 3;
RESET pmr.build_format;
CREATE INDEX ON partial USING :method (geom) WHERE k = 1;
CREATE INDEX ON partial USING :method (geom) :deep WHERE k >= 2;
CREATE INDEX ON reversed USING :method (coalesce(geom, spot));
CREATE UNIQUE INDEX ON points (id);
CREATE UNIQUE INDEX ON grown_shapes (id);
CREATE INDEX ON shapes (k);

-- Rows that are vacuumed away, dead, moved, and updated in place (HOT).
DELETE FROM grown_shapes WHERE id % 11 = 0;
VACUUM grown_shapes, shapes, points, parcels;
SELECT format(change, name)
FROM unnest('{grown_points, grown_shapes, dirty, parted_shapes, crowd, grown_keyed}'::text[]) AS name,
     unnest(ARRAY['DELETE FROM %I WHERE ok AND id %% 7 = 0',
                  'UPDATE %I SET geom = spot WHERE ok AND id %% 8 = 1',
                  'UPDATE %I SET r = 2 * r WHERE id %% 3 = 0',
                  'UPDATE %I SET r = r / 2 WHERE id %% 6 = 0']) AS change \gexec

ALTER TABLE secured ENABLE ROW LEVEL SECURITY;
CREATE POLICY sound_rows ON secured USING (ok);
GRANT USAGE ON SCHEMA queries_:method TO queries_reader;
GRANT ALL ON ALL TABLES IN SCHEMA queries_:method TO queries_reader;

-- One table is left without statistics.
SELECT format('ANALYZE %I', relname) FROM pg_class
WHERE relnamespace = current_schema::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition AND relname <> 'lines' \gexec
