-- The oracle for faces: polygonize all the linework, and look the points up.

-- Makes the table "faces" from a relation's column geom.
CREATE PROCEDURE polygonize(lines regclass) LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS faces;
    EXECUTE format('CREATE TABLE faces AS
                    SELECT (ST_Dump(ST_Polygonize(noded))).geom
                    FROM (SELECT ST_UnaryUnion(ST_Collect(ST_Force2D(geom))) AS noded FROM %s) AS linework', lines);
    CREATE INDEX ON faces USING gist (geom);
    ANALYZE faces;
END $$;

-- Where lines cross, the order of noding can move the corner by a rounding error.
CREATE FUNCTION same_face(a geometry, b geometry) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN coalesce(ST_NRings(a) = ST_NRings(b) AND ST_HausdorffDistance(a, b) < 1e-7
                AND abs(ST_Area(a) - ST_Area(b)) < 1e-7 * ST_Perimeter(a), a IS NULL AND b IS NULL);

-- For each point of the table "spots", both functions give the oracle's faces.
CREATE FUNCTION faces_agree(lines regclass, description text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    CALL polygonize(lines);
    RETURN NEXT ok(EXISTS (SELECT FROM spots s, faces f WHERE ST_Contains(f.geom, s.geom)), description || ': some points are in faces');
    RETURN NEXT finds_none(format($q$
        SELECT ST_AsText(s.geom) FROM spots s, pmr_enclosing_polygon(%L, s.geom) AS have
        WHERE NOT coalesce((SELECT bool_or(same_face(have, geom) AND ST_Area(geom) < smallest + 1e-6)
                            FROM (SELECT f.geom, min(ST_Area(f.geom)) OVER () AS smallest
                                  FROM faces f WHERE ST_DWithin(f.geom, s.geom, 1e-7)) AS want), have IS NULL)
    $q$, lines), description || ': the enclosing polygon is the smallest face there');
    RETURN NEXT finds_none(format($q$
        SELECT ST_AsText(s.geom)
        FROM spots s, LATERAL (SELECT array_agg(face) FROM pmr_incident_polygons(%L, s.geom) AS face) AS h (have),
             LATERAL (SELECT array_agg(f.geom) FROM faces f WHERE ST_DWithin(f.geom, s.geom, 1e-7)) AS w (want)
        WHERE cardinality(have) IS DISTINCT FROM cardinality(want)
           OR EXISTS (SELECT FROM unnest(want) AS a WHERE NOT EXISTS (SELECT FROM unnest(have) AS b WHERE same_face(a, b)))
    $q$, lines), description || ': the incident polygons are all the faces there');
END $$;
