// Requests to the worker about the open project.
import { useEffect, useEffectEvent, useState } from 'react';
import { useShallow } from 'zustand/react/shallow';
import type { RequestOptions } from '../../../workers/client';
import type { Progress } from '../../analysis/pipeline/context';
import type { Outcome, Project } from '../../analysis/project/project';
import type { RequestArguments, RequestName, RequestResult } from '../../analysis/service/service';
import { getErrorMessage } from '../../base/errors';
import { controller } from './controller';
import type { QueryState, State } from './state';
import { getProject, useStore } from './store';
import { isTimeMoving, selectRequestedStep } from './time';

/** The requests whose first argument is a project. */
export type QueryName = {
  [Name in RequestName]: RequestArguments<Name> extends [Project, ...unknown[]] ? Name : never;
}[RequestName];

/** The arguments of a request after the project. */
export type QueryArguments<Name extends QueryName> =
  RequestArguments<Name> extends [Project, ...infer Rest] ? Rest : never;

interface QueryOptions<Result, Value> {
  /** Further values whose change, by identity, repeats the query. */
  keys?: unknown[];
  /** With 'fit', the query waits for the fit and repeats for each new one. With 'step', likewise for the time slider too. */
  waitFor?: 'fit' | 'step';
  /** Transforms the result. The function of the render that started the request is used. */
  select?(result: Result): Value;
}

export function requestQuery<Name extends QueryName>(
  name: Name,
  args: QueryArguments<Name>,
  options?: RequestOptions,
): Promise<RequestResult<Name>> {
  const requestArgs: unknown[] = [getProject(), ...args];
  return controller.client.request(name, requestArgs as RequestArguments<Name>, options);
}

function selectFinishedOutcome({ status, outcome }: State): Outcome | null {
  return status.kind === 'done' ? outcome : null;
}

/** Returns the outcome of the current settings, or null until their fit has finished. */
export function useFinishedOutcome(): Outcome | null {
  return useStore(selectFinishedOutcome);
}

/**
 * Requests `name` for the open project whenever an element of `args` or `options.keys` changes, by identity. A
 * superseded request is cancelled. If `args` is null, nothing is requested and the value is cleared.
 */
export function useQuery<Name extends QueryName, Value = RequestResult<Name>>(
  name: Name,
  args: QueryArguments<Name> | null,
  { keys = [], waitFor, select }: QueryOptions<RequestResult<Name>, Value> = {},
): QueryState<Value> {
  const outcome = useStore((state) => waitFor && selectFinishedOutcome(state));
  const isFitting = useStore(({ status }) => waitFor !== undefined && status.kind === 'working');
  const step = useStore(
    (state) => waitFor === 'step' && (isTimeMoving(state) ? 'moving' : selectRequestedStep(state)),
  );
  const activeArgs = outcome === null || step === 'moving' ? null : args;
  const queryKey = useShallow((key: unknown[]) => key)([
    name,
    activeArgs === null,
    outcome,
    step,
    ...(activeArgs ?? []),
    ...keys,
  ]);

  const [progress, onProgress] = useState<Progress>();
  const [latest, setLatest] = useState<{ queryKey: unknown[]; value?: Value; errorMessage?: string }>();
  const startRequest = useEffectEvent(() => {
    const abortController = new AbortController();
    const { signal } = abortController;
    const fetchValue = async (): Promise<Value | undefined> => {
      if (!activeArgs) return undefined;
      const result = await requestQuery(name, activeArgs, { signal, onProgress });
      return select ? select(result) : (result as Value);
    };
    fetchValue().then(
      (value) => signal.aborted || setLatest({ queryKey, value }),
      (error: unknown) => signal.aborted || setLatest({ queryKey, errorMessage: getErrorMessage(error) }),
    );
    return () => abortController.abort();
  });
  useEffect(() => startRequest(), [queryKey]);

  if (step === 'moving') return { isPending: true, progress: { label: 'Waiting for the time slider' } };
  if (outcome === null)
    return isFitting
      ? { isPending: true, progress: { label: 'Waiting for the fit' } }
      : { isPending: false, errorMessage: 'There is no fit to query. Run the model first.' };
  return {
    value: latest?.value,
    errorMessage: latest?.errorMessage,
    isPending: latest?.queryKey !== queryKey,
    progress,
  };
}
