// Letters and digits with their marks, which underscores, soft hyphens and zero-width joiners may hold together.
const WORD = /[\p{L}\p{Nd}][\p{L}\p{Nd}\p{M}]*(?:(?:_|\u00ad|\u200c|\u200d)+[\p{L}\p{Nd}\p{M}]+)*/gu;
const ASCII_WORD = /[a-z\d]+(?:_+[a-z\d]+)*/g;
const NOT_ASCII = /[^ -~\t\r\n]/;
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;

// Normalising takes time by the square of a run of marks. Unicode's stream-safe form also stops at 30.
const EXCESS_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu;

const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'];
// The Japanese length and voicing marks belong to no one script.
const UNSPACED = `[${UNSPACED_SCRIPTS.map((script) => `\\p{sc=${script}}`).join('')}\\u30fc\\uff70\\uff9e\\uff9f]`;
const HAS_UNSPACED = new RegExp(UNSPACED, 'u');
// The segmenter's time grows with the square of its input, so a run without any punctuation is taken in pieces.
const UNSPACED_PIECE = new RegExp(`((?:${UNSPACED}\\p{M}{0,8}){1,500})`, 'u');
// Korean writes a particle straight after a foreign word.
const BEFORE_PARTICLE = /(?<=\p{sc=Latin})(?=\p{sc=Hangul})/u;

let segmenter: Intl.Segmenter | undefined;

/** One spelling for all the cases and Unicode forms of a word, the same in every locale. */
export function foldWord(word: string): string {
  if (!NOT_ASCII.test(word)) return word.toLowerCase();
  const visible = word.replace(INVISIBLE, '').replace(EXCESS_MARKS, '$1');
  const lower = visible.normalize('NFKC').toLowerCase().replaceAll('i\u0307', 'i');
  // Going through upper case joins ß with ss and σ with ς. It would also join Turkish ı with i, another letter.
  const folded = lower.split('ı').map((part) => part.toUpperCase().toLowerCase());
  // NFKC takes apart a Thai and a Lao vowel that are always typed whole.
  return folded.join('ı').normalize('NFC').replaceAll('\u0e4d\u0e32', '\u0e33').replaceAll('\u0ecd\u0eb2', '\u0eb3');
}

/** Every whole word of a text, folded, in order and with repeats. It may stop early once it has more than `limit`. */
export function wordsOf(text: string, limit: number = Infinity): string[] {
  if (!NOT_ASCII.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
  const words: string[] = [];
  for (const run of runsOf(text)) {
    if (words.length > limit) break;
    if (!NOT_ASCII.test(run)) words.push(run.toLowerCase());
    else for (const word of wordsOfRun(run).map(foldWord)) if (word !== '') words.push(word);
  }
  return words;
}

/** The stretches of letters, each either wholly in scripts without spaces or wholly in others. */
function runsOf(text: string): string[] {
  return HAS_UNSPACED.test(text)
    ? text.split(UNSPACED_PIECE).flatMap((part) => part.match(WORD) ?? [])
    : (text.match(WORD) ?? []);
}

function wordsOfRun(run: string): string[] {
  if (!HAS_UNSPACED.test(run)) return run.split(BEFORE_PARTICLE);
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  return Array.from(segmenter.segment(run), ({ segment }) => segment);
}
