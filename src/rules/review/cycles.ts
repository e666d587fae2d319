import { actionFor, type KeyOf, targetsOf } from '../actions.ts';
import { edgesOf, reactionTo, watchedBy } from '../conditions.ts';
import { append } from '../lists.ts';
import { powerOf, switchBackOf } from '../power.ts';
import type { Rule, Scene } from '../types.ts';

/** For each trigger that can set itself off again, the ids of all the rules in that cycle. */
export type Cycles = Map<string, Set<string>>;

interface Edge {
  from: string;
  to: string;
  rule: string;
}

/** The nodes are "this device turns on" and "this device turns off", so "A on, B on; B off, A off" is no cycle. */
export function findCycles(rules: readonly Rule[], scenes: readonly Scene[], keyOf: KeyOf): Cycles {
  const edges = rules.flatMap((rule) => edgesFor(rule, scenes, keyOf));
  const component = components(edges);
  const members = new Map<string | undefined, Set<string>>();
  const cycles: Cycles = new Map();
  for (const { from, to, rule } of edges) {
    const root = component.get(from);
    if (root !== component.get(to)) continue;
    const ids = (members.get(root) ?? new Set()).add(rule);
    members.set(root, ids);
    cycles.set(rule, ids);
  }
  return cycles;
}

function edgesFor(rule: Rule, scenes: readonly Scene[], keyOf: KeyOf): Edge[] {
  // Switching a device moves its power reading, but no rule can cause motion or a press.
  if (!rule.enabled || rule.type !== 'trigger') return [];
  if (rule.reading !== 'watts' && !['on', 'watts'].includes(watchedBy(rule.event))) return [];
  return edgesOf(rule).flatMap((active) => {
    const action = reactionTo(rule, active);
    const from = `${active !== (rule.event === 'below') ? 'on' : 'off'} ${keyOf(rule.source)}`;
    return targetsOf(rule, action, scenes).flatMap((target) => {
      const power = powerOf(actionFor(action, target, scenes));
      const states = power === 'either' || switchBackOf(action) ? ['on', 'off'] : power ? [power] : [];
      const edges = states.map((state) => ({ from, to: `${state} ${keyOf(target)}`, rule: rule.id }));
      return edges.filter(({ to }) => to !== from);
    });
  });
}

/** Kosaraju's strongly connected components, without recursion: maps each node to one node of its component. */
function components(edges: readonly Edge[]): Map<string, string> {
  const ahead = neighbours(edges, 'from', 'to');
  const behind = neighbours(edges, 'to', 'from');
  const finished: string[] = [];
  const seen = new Set<string>();
  for (const root of ahead.keys()) {
    const path = seen.has(root) ? [] : [root];
    seen.add(root);
    for (let node = path.at(-1); node !== undefined; node = path.at(-1)) {
      const next = ahead.get(node)?.pop();
      if (next === undefined) finished.push(...path.splice(-1));
      else if (!seen.has(next)) path.push(next);
      seen.add(next ?? node);
    }
  }
  const component = new Map<string, string>();
  for (const root of finished.reverse()) {
    const waiting = [root];
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      if (component.has(node)) continue;
      component.set(node, root);
      for (const earlier of behind.get(node) ?? []) waiting.push(earlier);
    }
  }
  return component;
}

function neighbours(edges: readonly Edge[], key: 'from' | 'to', value: 'from' | 'to'): Map<string, string[]> {
  const lists = new Map<string, string[]>();
  for (const edge of edges) append(lists, edge[key], edge[value]);
  return lists;
}
