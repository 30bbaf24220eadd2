-- These check for themselves that the caller owns the table.

CREATE FUNCTION pmr_stats(
    index regclass, OUT format_version integer, OUT threshold integer, OUT rows bigint, OUT q_edges bigint,
    OUT blocks bigint, OUT empty_blocks bigint, OUT depth integer, OUT max_q_edges bigint, OUT pages bigint)
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION pmr_stats(regclass) IS 'the size and shape of a pmr index';

CREATE FUNCTION pmr_blocks(index regclass) RETURNS TABLE (block geometry, depth integer, q_edges bigint)
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED COST 10000 ROWS 10000;
COMMENT ON FUNCTION pmr_blocks(regclass) IS 'the leaf blocks of a pmr index';

CREATE FUNCTION pmr_check(index regclass, heap boolean DEFAULT true) RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION pmr_check(regclass, boolean) IS 'raises an error if a pmr index is damaged';

CREATE FUNCTION pmr_counters(
    OUT blocks_visited bigint, OUT segment_tests bigint, OUT duplicates_skipped bigint, OUT box_rejects bigint,
    OUT zero_object_hits bigint, OUT one_object_hits bigint, OUT mindist_calls bigint)
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION pmr_counters() IS 'the work that pmr has done in this connection';

CREATE FUNCTION pmr_reset_counters() RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION pmr_reset_counters() IS 'sets pmr_counters() to zero';
