import { messageOf, SeamlineError } from '../../../shared/errors.js';

/** No answer came, so the request may or may not have been applied. */
export class NoAnswer extends Error {}

/** Not one broker answered. */
export class Unreachable extends Error {}

export class MissingTopic extends Error {
  constructor(topic: string, partition?: number) {
    super(`the topic "${topic}" ${partition === undefined ? 'does not exist' : `has no partition ${partition}`}`);
  }
}

/** A broker's error code, as kafkajs throws it. */
export interface Refusal extends Error {
  type: string;
  retriable: boolean;
}

/** With no types, any refusal. */
export function isRefusal(error: unknown, ...types: string[]): error is Refusal {
  if (!(error instanceof Error) || !('type' in error)) return false;
  return types.length === 0 || types.includes(String(error.type));
}

export function reasonOf(error: unknown): string {
  return isRefusal(error) ? `${error.message} (${error.type})` : messageOf(error).replace(/\.$/, '');
}

/** What the port throws when it could not do `what`. */
export function explain(what: string, error: unknown): SeamlineError {
  if (error instanceof SeamlineError) return error;
  const options = { cause: error };
  if (isRefusal(error, 'MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE')) {
    const message = `Kafka could not ${what}: a batch is over the topic's limit. Raise its max.message.bytes.`;
    return new SeamlineError('too_large', message, options);
  }
  return new SeamlineError('unavailable', `Kafka could not ${what}: ${reasonOf(error)}.`, options);
}

export async function explained<T>(what: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw explain(what, error);
  }
}
