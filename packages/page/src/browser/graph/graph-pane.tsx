import type { JSX } from 'preact';
import { memo } from 'preact/compat';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { GraphNode, TaskRow } from '../../server/protocol.ts';
import { StatusIcon } from '../controls.tsx';
import { classes } from '../format.ts';
import type { Select } from '../hooks.ts';
import type { Box, Layout } from './layout.ts';
import { Viewport } from './viewport.tsx';

interface GraphPaneProps {
  graph: GraphNode[];
  rows: ReadonlyMap<string, TaskRow>;
  criticalPath: string[];
  selected: string | null;
  select: Select;
}

export function GraphPane({ graph, rows, criticalPath, selected, select }: GraphPaneProps): JSX.Element {
  const layout = useLayout(graph);
  const near = useMemo(
    () =>
      new Set(graph.flatMap(({ id, after }) => (id === selected ? after : after.includes(selected ?? '') ? id : []))),
    [graph, selected],
  );
  if (graph.length === 0 || !layout) {
    const words =
      graph.length === 0
        ? 'There are no tasks to show.'
        : layout === null
          ? 'The graph cannot be drawn. The list has every task.'
          : 'Laying out the graph…';
    return (
      <section class="graph" aria-label="Task graph">
        <p class="empty">{words}</p>
      </section>
    );
  }
  const critical = new Set(criticalPath);
  const followed = selected ?? [...rows.values()].find(({ status }) => status === 'running')?.id;
  return (
    <section class={classes('graph', layout.isCompact && 'compact')} aria-label="Task graph">
      <Viewport
        content={layout}
        leastFit={layout.isCompact ? 0.2 : 0.62}
        focus={layout.boxes.get((layout.isCompact ? selected : followed) ?? '')}
      >
        <Edges layout={layout} criticalPath={criticalPath} selected={selected} />
        {[...layout.boxes].map(([id, box]) => (
          <Node
            key={id}
            box={box}
            {...rows.get(id)}
            isCompact={layout.isCompact}
            isCritical={critical.has(id)}
            emphasis={id === selected ? 'open' : near.has(id) && 'near'}
            select={select}
          />
        ))}
      </Viewport>
    </section>
  );
}

/** The last layout stands until the next is ready. Null when the graph cannot be laid out. */
function useLayout(graph: GraphNode[]): Layout | null | undefined {
  const [layout, setLayout] = useState<Layout | null>();
  useEffect(() => {
    const worker = new Worker('layout-worker.js', { type: 'module' });
    const finish = (result: Layout | null): void => {
      setLayout(result);
      worker.terminate();
    };
    worker.onmessage = ({ data }: MessageEvent<Layout>) => finish(data);
    worker.onerror = () => finish(null);
    worker.postMessage(graph);
    return () => worker.terminate();
  }, [graph]);
  return layout;
}

interface EdgesProps {
  layout: Layout;
  criticalPath: string[];
  selected: string | null;
}

/** Among tiles, thousands of edges would hide everything, so only those of the open task are drawn. */
const Edges = memo(({ layout: { edges, width, height, isCompact }, criticalPath, selected }: EdgesProps) => {
  const next = new Map(criticalPath.map((id, index) => [id, criticalPath[index + 1]]));
  const joined = (keep: (edge: Layout['edges'][number]) => boolean): string =>
    edges
      .filter(keep)
      .map(({ path }) => path)
      .join('');
  return (
    <svg class="edges" width={width} height={height} aria-hidden="true">
      {!isCompact && <path d={joined(() => true)} />}
      {!isCompact && <path class="critical" d={joined(({ from, to }) => next.get(from) === to)} />}
      <path class="near" d={joined(({ from, to }) => from === selected || to === selected)} />
    </svg>
  );
});

/** The row comes as separate values, so that a task that has not changed is not drawn again. */
interface NodeProps extends Partial<TaskRow> {
  box: Box;
  isCompact: boolean;
  isCritical: boolean;
  emphasis: 'open' | 'near' | false;
  select: Select;
}

const Node = memo((props: NodeProps) => {
  const { box, id, title, status, note, evidence, isFlagged, isCompact, isCritical, emphasis, select } = props;
  const style = { left: `${box.x}px`, top: `${box.y}px`, width: `${box.width}px`, height: `${box.height}px` };
  const fact = status === 'running' ? note : evidence;
  if (id === undefined || status === undefined) return <div class="barrier" style={style} />;
  return (
    <button
      class={classes(
        'node',
        status === 'completed' && isFlagged ? 'waiting' : status,
        isCritical && 'critical',
        emphasis,
      )}
      style={style}
      tabIndex={-1}
      title={`${id}: ${title} (${status})`}
      onClick={() => select(id)}
    >
      {isCompact ? (
        <code class="clipped">{id}</code>
      ) : (
        <>
          <StatusIcon status={status} isFlagged={isFlagged} />
          <span>{title}</span>
          <small class="clipped">
            <code>{id}</code> {fact && `· ${fact}`}
          </small>
        </>
      )}
    </button>
  );
});
