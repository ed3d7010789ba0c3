import type { Membership, TopicPartition } from '../../shared/ports/log.js';

interface Member {
  topics: readonly string[];
  onShare(share: readonly TopicPartition[]): void;
  /** The share it was last told of, as JSON. */
  told?: string;
}

/** Deals each topic's partitions out among the members, all in this process, that want the topic. */
export class LocalGroup {
  private readonly members = new Set<Member>();

  /** `partitionCount` gives 0 for a topic that does not exist yet. */
  constructor(private readonly partitionCount: (topic: string) => number) {}

  join(topics: readonly string[], onShare: Member['onShare']): Membership {
    const member = { topics: [...new Set(topics)], onShare };
    this.members.add(member);
    this.deal();
    return {
      commit: () => {},
      problem: () => null,
      leave: async () => {
        this.members.delete(member);
        this.deal();
      },
    };
  }

  deal(): void {
    for (const member of this.members) {
      const share = member.topics.flatMap((topic) => {
        const rivals = [...this.members].filter((other) => other.topics.includes(topic));
        const all = Array.from({ length: this.partitionCount(topic) }, (_, partition) => ({ topic, partition }));
        return all.filter(({ partition }) => rivals[partition % rivals.length] === member);
      });
      const told = JSON.stringify(share);
      if (told === member.told) continue;
      member.told = told;
      member.onShare(share);
    }
  }
}
