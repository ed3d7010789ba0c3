import { useEffect, useState } from 'preact/hooks';

/** What a separate chunk of the bundle gives, once it has come. A failure goes to the nearest `Boundary`. */
export function useLoaded<T>(load: () => Promise<T>, key: string): T | undefined {
  const [outcome, setOutcome] = useState<{ key: string; value?: T; error?: unknown }>();
  useEffect(() => {
    load().then(
      (value) => setOutcome({ key, value }),
      (error: unknown) => setOutcome({ key, error }),
    );
  }, [key]);
  if (outcome?.error) throw outcome.error;
  return outcome?.key === key ? outcome.value : undefined;
}
