import { isUtf8 } from 'node:buffer';

/**
 * The body as UTF-8, if it says that it is something else. Some clients label UTF-8 as Latin-1, so a body that is
 * valid UTF-8 is left alone. One that stays invalid has its records rejected.
 */
export async function asUtf8(body: Buffer, contentType = ''): Promise<Buffer> {
  const marked = /^(?:fffe|feff)/.test(body.toString('hex', 0, 2));
  const charset = marked ? 'utf-16' : /;\s*charset="?([\w-]+)/i.exec(contentType)?.[1]?.toLowerCase();
  if (charset === undefined || /^utf-?8$/.test(charset) || (!charset.startsWith('utf') && isUtf8(body))) return body;
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(charset)) return body;
  const text = iconv.decode(body, charset);
  return text.includes('\ufffd') ? body : Buffer.from(text);
}
