import { quoted } from '../rows/row.js';
import type { InferredField } from './fields.js';
import type { Measures, Proposal } from './views.js';

export const STREAM = 'events';

export interface Draft extends Proposal {
  format: 'csv' | 'json';
  fields: InferredField[];
  /** The command that sends the file. */
  command: string;
}

export function configText({ format, fields, time, product, measures, views, command }: Draft): string {
  const lines = [
    '# Inferred by `seamline init`. Save it as seamline.yaml, and then:',
    '#   seamline serve',
    `#   ${inComment(command)}`,
    '#   seamline query totals',
    '',
    'streams:',
    `  ${STREAM}:`,
    `    format: ${format}`,
    ...(time ? [`    time: ${scalar(time.name)} # places each record in its window; UTC unless it has a zone`] : []),
    '    fields: # text, integer, decimal or time',
    ...fields.map((field) => `      ${scalar(field.name)}: ${fieldText(field)}${remarkOn(field)}`),
    ...(product ? [`      ${scalar(product.name)}: {product: [${product.factors.map(scalar).join(', ')}]}`] : []),
    '',
    '# Add or change views at any time: after `seamline reload` they cover all that was ever sent.',
    'views:',
  ];
  for (const [index, { name, groupBy, window }] of views.entries()) {
    lines.push(`  ${name}:`, `    stream: ${STREAM}`);
    if (groupBy !== undefined) lines.push(`    groupBy: [${scalar(groupBy)}]`);
    if (window !== undefined) lines.push(`    window: ${window}`);
    if (index > 0) lines.push('    measures: *measures');
    else
      lines.push(
        `    measures:${views.length > 1 ? ' &measures # shared by the views below' : ''}`,
        ...measureLines(measures),
      );
  }
  return `${lines.join('\n')}\n`;
}

function fieldText({ type, path }: InferredField): string {
  if (path === null) return type;
  const dotted = path.some((key) => key.includes('.')) ? `[${path.map(scalar).join(', ')}]` : scalar(path.join('.'));
  return `{type: ${type}, path: ${dotted}}`;
}

function remarkOn({ profile }: InferredField): string {
  const { spoiler, name, distinct } = profile;
  const [example] = distinct;
  if (spoiler) return ` # would be ${spoiler.type} but for ${inComment(quoted(spoiler.text))} on line ${spoiler.line}`;
  return name === '' && example !== undefined ? ` # such as ${inComment(quoted(example))}` : '';
}

function measureLines(measures: Measures): string[] {
  return Array.from(measures, ([name, measure]) => {
    const [kind, field] = measure === 'count' ? [] : Object.entries(measure)[0]!;
    return `      ${scalar(name)}: ${field === undefined ? 'count' : `{${kind}: ${scalar(field)}}`}`;
  });
}

/** Quoted unless YAML is sure to read it as this very text. */
function scalar(text: string): string {
  const plain = /^[\p{L}_][\p{L}\p{M}\p{N}_.-]*$/u.test(text) && !/^(?:true|false|null)$/i.test(text);
  return plain ? text : inComment(JSON.stringify(text));
}

/** Escapes what would end a line, or that YAML does not allow. */
function inComment(text: string): string {
  const escape = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replaceAll(/[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu, escape);
}
