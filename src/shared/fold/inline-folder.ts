import type { ViewDefinition } from '../definitions.js';
import type { Folder } from './folder.js';
import { compilePlan, type Plan, runPlan } from './plan.js';

const RECENT_PLANS = 16;

/** Folds on the calling thread. */
export function createInlineFolder(): Folder {
  const byArray = new WeakMap<readonly ViewDefinition[], Plan>();
  /** For callers that cannot pass the same array again, as across threads. The oldest comes first. */
  const recent = new Map<string, Plan>();

  async function planOf(views: readonly ViewDefinition[]): Promise<Plan> {
    const key = JSON.stringify(views.map((view) => [view.name, view.fingerprint]));
    const plan = recent.get(key) ?? (await compilePlan(views));
    // A module that could not be loaded is tried again next time.
    if (plan.omitted.size > 0) return plan;
    byArray.set(views, plan);
    recent.delete(key);
    recent.set(key, plan);
    if (recent.size > RECENT_PLANS) recent.delete(recent.keys().next().value!);
    return plan;
  }

  return {
    fold: async (views, partition, chunk) => runPlan(byArray.get(views) ?? (await planOf(views)), partition, chunk),
    close: async () => recent.clear(),
  };
}
