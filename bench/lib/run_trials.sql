-- Runs the trials of the section that :section names, if their part or name matches :match.
-- The two methods take turns, so that a slow spell of the machine falls on both.

DELETE FROM trials WHERE section = :'section' AND NOT (name ~ :'match' OR coalesce(part ~ :'match', false));

SET statement_timeout = :'time_limit';
SELECT format('CALL run_trial(%s, %L, %s)', id, method, :scale)
FROM trials, unnest('{gist, pmr}'::text[]) AS method, generate_series(1, :runs) AS run
WHERE section = :'section'
ORDER BY id, run, method \gexec
RESET statement_timeout;

INSERT INTO wrong_answers
SELECT concat_ws(' ', section, name), pmr_answers, gist_answers FROM outcomes WHERE section = :'section' AND answers = 'DIFFER';
