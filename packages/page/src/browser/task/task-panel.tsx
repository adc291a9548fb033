import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { TaskDetail, TaskRow, View } from '../../server/protocol.ts';
import { address, useAnswer } from '../api.ts';
import { StatusIcon, type Steer, Tabs } from '../controls.tsx';
import type { Select } from '../hooks.ts';
import { TaskActions } from '../steering/task-actions.tsx';
import { Attempts } from './attempts.tsx';
import { Diff, Evidence } from './diff.tsx';
import { type FileChoice, Output } from './output.tsx';
import { Overview } from './overview.tsx';

type Tab = 'Overview' | 'Attempts' | 'Output' | 'Evidence' | 'Diff';

interface TaskPanelProps {
  task: TaskRow;
  view: View;
  rows: ReadonlyMap<string, TaskRow>;
  seq: number | null;
  steer: Steer | null;
  select: Select;
}

export function TaskPanel({ task, view, rows, seq, steer, select }: TaskPanelProps): JSX.Element {
  const [tab, setTab] = useState<Tab>(task.status === 'running' ? 'Output' : 'Overview');
  const [file, setFile] = useState<FileChoice>();
  const url = address('task', { task: task.id, seq });
  const { value: detail, refusal } = useAnswer<TaskDetail>(url, view.run?.seq ?? view);
  const openFile = (choice: FileChoice): void => {
    setFile(choice);
    setTab('Output');
  };
  return (
    <aside class="pane side" aria-label="Task">
      <header class="task-head">
        <p>
          <span class={`pill ${task.status === 'completed' && task.isFlagged ? 'waiting' : task.status}`}>
            <StatusIcon status={task.status} isFlagged={task.isFlagged} />
            {task.status === 'running' ? task.note : task.status}
          </span>
          <code class="clipped">{task.id}</code>
          <button
            class="button square quiet"
            aria-label="Close the task"
            title="Close (Esc)"
            onClick={() => select(null)}
          >
            ×
          </button>
        </p>
        <h2>{task.title}</h2>
        {steer && <TaskActions task={task.id} version={`${view.run?.seq} ${view.run?.status}`} steer={steer} />}
      </header>
      {view.run && (
        <Tabs
          tabs={[['Overview'], ['Attempts', task.attempts], ['Output'], ['Evidence'], ['Diff']]}
          current={tab}
          choose={setTab}
        />
      )}
      {refusal && <p class="empty">{refusal.error}</p>}
      {detail && tab === 'Overview' && (
        <Overview task={task} detail={detail} graph={view.graph} rows={rows} select={select} />
      )}
      {detail && tab === 'Attempts' && <Attempts detail={detail} openFile={openFile} />}
      {detail && tab === 'Output' && <Output detail={detail} choice={file} choose={setFile} />}
      {detail && tab === 'Evidence' && <Evidence detail={detail} seq={seq} />}
      {detail && tab === 'Diff' && <Diff detail={detail} seq={seq} />}
    </aside>
  );
}
