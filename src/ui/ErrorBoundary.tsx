import { Component, type ReactNode } from 'react';
import { getErrorMessage } from '../base/errors';

interface State {
  errorMessage: string | null;
}

/** Catches rendering errors. The project is in the store, so they do not lose it. */
export class ErrorBoundary extends Component<{ children: ReactNode }, State> {
  override state: State = { errorMessage: null };

  static getDerivedStateFromError(error: unknown): State {
    return { errorMessage: getErrorMessage(error) };
  }

  override render(): ReactNode {
    if (this.state.errorMessage === null) return this.props.children;
    return (
      <main className="loading" role="alert">
        <p>
          The page could not be drawn ({this.state.errorMessage}). Your work is kept: undo the last step, or
          try again.
        </p>
        <button
          title="Draw the page again, with your work as it was"
          onClick={() => this.setState({ errorMessage: null })}
        >
          Try again
        </button>
      </main>
    );
  }
}
