import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isRefusal, messageOf, token } from '../data/http.js';
import { Icon } from './icon.js';

interface TokenFormProps {
  access: 'read' | 'write';
  /** Does what the token is wanted for. The token is kept only if this succeeds. */
  attempt(candidate: string): Promise<unknown>;
  onAccepted(): void;
  onCancel?(): void;
}

export function TokenForm({ access, attempt, onAccepted, onCancel }: TokenFormProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [failure, setFailure] = useState<string>();
  useLayoutEffect(() => input.current?.focus(), []);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const candidate = input.current!.value.trim();
    if (!/^[ -~]+$/.test(candidate)) return setFailure('A token has only ASCII letters, digits and punctuation.');
    try {
      await attempt(candidate);
    } catch (error) {
      return setFailure(isRefusal(error, 401) ? 'The server did not accept that token.' : messageOf(error));
    }
    token.set(candidate);
    onAccepted();
  };
  // The input has no name, so that not even a submission by the browser itself could put the token in a URL.
  return (
    <form class="stack token-form" onSubmit={submit}>
      <h2>
        <Icon name="lock" /> {access === 'read' ? 'This server needs a token' : 'This needs the write token'}
      </h2>
      <p class="muted">
        Enter the value of <code>SEAMLINE_{access.toUpperCase()}_TOKEN</code>. It is kept until this tab is closed.
      </p>
      <input ref={input} type="password" aria-label="Token" autocomplete="off" required />
      {failure && (
        <p class="failure" role="alert">
          {failure}
        </p>
      )}
      <div class="toolbar">
        <button class="primary">Continue</button>
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
    </form>
  );
}
