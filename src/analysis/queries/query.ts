import type { TaskListener } from '../pipeline/context';
import type { Project } from '../project/project';
import type { Analysis } from '../pipeline/fit';
import type { Session } from '../pipeline/session';

/** What a query about a project runs with. */
export interface QueryContext {
  session: Session;
  project: Project;
  listener: TaskListener;
}

export function withFit<Output>(
  { session, project, listener }: QueryContext,
  use: (analysis: Analysis) => Promise<Output>,
): Promise<Output> {
  return session.analyse(project.recipe, project.dataFile, listener, use);
}
