-- If the map is in degrees, runs the race again on geography. It follows compare.sql, in the same session.

SELECT EXISTS (SELECT FROM spatial_ref_sys WHERE srid = (SELECT max(ST_SRID(geom)) FROM map) AND proj4text ~ 'proj=longlat') AS in_degrees \gset
\if :in_degrees

-- Geography has no curves or triangles, and no segment from pole to pole.
CREATE FUNCTION pg_temp.on_globe(geom geometry) RETURNS geography LANGUAGE plpgsql AS $$
BEGIN
    PERFORM geom::geography && geom::geography;
    RETURN geom::geography;
EXCEPTION WHEN invalid_parameter_value OR internal_error THEN
    RETURN NULL;
END $$;

CREATE TABLE globe_gist AS SELECT id, pg_temp.on_globe(geom) AS geom FROM under_gist;
CREATE TABLE globe_pmr AS TABLE globe_gist;
CREATE INDEX ON globe_gist USING gist (geom);
CREATE INDEX ON globe_pmr USING pmr (geom);

-- GiST can take milliseconds for each probe, so there are fewer.
CREATE TABLE globe_probes AS SELECT id, geom::geography FROM probes WHERE id <= 300;
VACUUM ANALYZE globe_gist, globe_pmr, globe_probes;

SELECT name AS "as geography", spelling, race.*
FROM (VALUES ('nearest', 'ORDER BY geog <-> p LIMIT 1', 'geom <-> p.geom', 'ORDER BY 1 LIMIT 1'),
             ('buffer', format('ST_DWithin(geog, p, %s)', round(:reach * 55000)), 'id',
              format('WHERE ST_DWithin(geom, p.geom, %s)', round(:reach * 55000))))
         AS q (name, spelling, output, clause),
     pg_temp.race('globe_probes', 'globe', output, clause) AS race;
\endif
