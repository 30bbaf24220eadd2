-- Times queries under a time limit, for the sections that may meet a very slow plan.
--
-- A section adds rows to "trials", includes run_trials.sql, and reads the view "outcomes". Each run
-- is a statement of its own, because statement_timeout applies only to whole statements.

CREATE TABLE trials (
    id serial PRIMARY KEY,
    section text NOT NULL,
    part text,
    name text NOT NULL,
    query text NOT NULL,
    work_mem text NOT NULL DEFAULT '4MB',
    workers integer NOT NULL DEFAULT 0
);

-- A run that reached the time limit has no answer.
CREATE TABLE timings (trial integer, method text, ms float8, answer text, node text);

-- The topmost node of the plan that reads an index. The twins have no indexes but spatial ones.
CREATE FUNCTION index_node(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    node text;
    gather text := '';
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
        IF line ~ 'Workers Planned' THEN
            gather := 'Gather, ';
        END IF;
        node := substring(line FROM 'Pmr[A-Za-z]+|(?:Bitmap )?Index Scan');
        EXIT WHEN node IS NOT NULL;
    END LOOP;
    RETURN gather || coalesce(node, 'none');
END $$;

-- Runs a trial once on the twins of one method, unless an earlier run reached the time limit.
-- Fixes at another scale are in a schema of their own, which then hides the usual ones.
CREATE PROCEDURE run_trial(trial_id integer, twin text, scale integer) LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    trial bench.trials := (SELECT t FROM bench.trials t WHERE id = trial_id);
    timing bench.timings := ROW(trial_id, twin, NULL, NULL, NULL);
    started timestamptz;
    answer record;
BEGIN
    IF EXISTS (SELECT FROM bench.timings t WHERE t.trial = trial_id AND t.method = twin AND t.answer IS NULL) THEN
        RETURN;
    END IF;
    PERFORM set_config('search_path', format('everyday_%1$s_x%2$s, everyday_%1$s, %1$s, everyday, public', twin, scale), true),
            set_config('work_mem', trial.work_mem, true),
            set_config('max_parallel_workers_per_gather', trial.workers::text, true);
    timing.node := bench.index_node(trial.query);
    started := clock_timestamp();
    BEGIN
        -- PostGIS reports a cancel but leaves it pending, so it can be raised twice.
        BEGIN
            EXECUTE trial.query INTO answer;
        EXCEPTION WHEN query_canceled THEN
            RAISE;
        END;
        timing.answer := answer::text;
    EXCEPTION WHEN query_canceled THEN
        -- The user's own cancel must still end the benchmark.
        IF clock_timestamp() < statement_timestamp() + current_setting('statement_timeout')::interval THEN
            RAISE;
        END IF;
    END;
    timing.ms := 1000 * extract(epoch FROM clock_timestamp() - started);
    INSERT INTO bench.timings VALUES (timing.*);
END $$;

CREATE VIEW outcomes AS
SELECT trials.*, gist.ms AS gist_ms, pmr.ms AS pmr_ms, gist.ms / pmr.ms AS speed, gist.node AS gist_node, pmr.node,
       gist.answers AS gist_answers, pmr.answers AS pmr_answers,
       concat(CASE WHEN gist.answers IS NULL THEN 'over ' END, shown(gist.ms)) AS "GiST",
       concat(CASE WHEN pmr.answers IS NULL THEN 'over ' END, shown(pmr.ms)) AS pmr,
       CASE WHEN gist.answers IS NULL AND pmr.answers IS NULL THEN NULL
            ELSE concat(CASE WHEN pmr.answers IS NULL THEN 'under ' WHEN gist.answers IS NULL THEN 'over ' END,
                        shown(gist.ms / pmr.ms)) END AS ratio,
       CASE WHEN gist.answers IS NULL OR pmr.answers IS NULL THEN 'timed out'
            WHEN gist.answers = pmr.answers THEN 'same' ELSE 'DIFFER' END AS answers
FROM trials,
     LATERAL (SELECT min(ms), min(node), string_agg(DISTINCT answer, ' or ') FROM timings
              WHERE trial = id AND method = 'gist') AS gist (ms, node, answers),
     LATERAL (SELECT min(ms), min(node), string_agg(DISTINCT answer, ' or ') FROM timings
              WHERE trial = id AND method = 'pmr') AS pmr (ms, node, answers);
