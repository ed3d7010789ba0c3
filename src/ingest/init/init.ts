import { parseConfig } from '../../shared/config/load.js';
import type { StreamDefinition } from '../../shared/definitions.js';
import type { ReadOptions } from '../file/options.js';
import { fileProblem, type Source } from '../file/source.js';
import { Table } from '../file/table.js';
import { openFile } from '../replay/prepare.js';
import { counted, type Reporter } from '../replay/reporter.js';
import { quoted } from '../rows/row.js';
import { configText } from './config-text.js';
import { inferFields } from './fields.js';
import { surveyTable } from './survey.js';
import { propose } from './views.js';

export interface Inferred {
  yaml: string;
  stream: StreamDefinition;
}

/** A configuration for the file. `command` is how the user would replay it. */
export async function inferConfig(
  source: Source,
  options: ReadOptions,
  command: string,
  reporter: Reporter,
): Promise<Inferred> {
  const table = await Table.open(source, null, options, reporter.note);
  const survey = await surveyTable(table, options, reporter);
  const fields = inferFields(survey);
  if (table.layout.paths && survey.rows === 1 && fields.length < survey.paths!.length) {
    const hint = "If the rows are an array inside it, take that out first, as with `jq '.data'`.";
    if (fields.length === 0) throw fileProblem(`It is one JSON object with no plain values. ${hint}`);
    reporter.note(`The file is one JSON object, and so one row. ${hint}`);
  }
  if (fields.length === 0) throw fileProblem('It has no rows.');
  if (survey.rows === 0) reporter.note('The file has no rows of data, so every field is text.');
  for (const { name, profile } of fields) {
    const { spoiler } = profile;
    if (!spoiler) continue;
    const fix = `Make it ${spoiler.type} to use it, and correct that row or replay with --skip-bad.`;
    reporter.note(
      `${name} is text only because of values such as ${quoted(spoiler.text)} on line ${spoiler.line}. ${fix}`,
    );
  }
  const yaml = configText({ format: survey.paths ? 'json' : 'csv', fields, command, ...propose(fields, survey.rows) });
  return { yaml, stream: (await parseConfig(yaml)).streams[0]! };
}

/** As `inferConfig`, and then tries the file against the result, to warn of rows that no configuration can take. */
export async function init(source: Source, options: ReadOptions, command: string, reporter: Reporter): Promise<string> {
  const { yaml, stream } = await inferConfig(source, options, command, reporter);
  const file = await openFile(source, stream, { ...options, map: new Map(), skipBad: true }, reporter);
  const checked = await file?.check([]);
  checked?.close();
  const bad = checked?.bad.count ?? 0;
  if (bad > 0) reporter.note(`The file has ${counted(bad, 'bad row')}. Correct that, or replay with --skip-bad.`);
  return yaml;
}
