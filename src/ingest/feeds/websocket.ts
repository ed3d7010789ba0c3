import type { FeedSource } from './feed.js';
import type { FeedTarget } from './target.js';

export interface WebsocketSettings {
  url: URL;
  headers: Record<string, string>;
  /** Sent on every connection, as a subscription usually is. */
  greeting: string[];
  silenceMs: number;
  reconnectMs?: number;
}

/** Any service whose messages are JSON: an object, an array of objects, or one of those on each line. */
export function websocketSource(
  { url, reconnectMs = 1000, ...socket }: WebsocketSettings,
  target: FeedTarget,
): FeedSource {
  return {
    url,
    socket: { ...socket, ping: true },
    reconnectMs,
    converse() {
      let warned = false;
      return ({ text }) => {
        const documents = isJson(text) ? [text] : text.split('\n').filter(isJson);
        const records = documents.flatMap(objectsIn).map((object) => ({ text: object }));
        if (records.length === 0 && !warned && text.trim() !== '[]') {
          warned = true;
          target.report(`Skipping messages that hold no JSON object, such as ${JSON.stringify(text.slice(0, 100))}.`);
        }
        return records;
      };
    },
  };
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The outermost objects of valid JSON, cut from its text so that long numbers keep their digits. */
function objectsIn(json: string): string[] {
  const objects: string[] = [];
  let depth = 0;
  let start = 0;
  let quoted = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (character === '{' && depth++ === 0) start = at;
    else if (character === '}' && --depth === 0) objects.push(json.slice(start, at + 1));
  }
  return objects;
}
