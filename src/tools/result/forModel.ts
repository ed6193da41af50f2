/** The parts of a result in the shorter form that a model reads. The result's own fields always stay whole. */
export interface ForModel {
  /** In place of `output`. */
  output?: string;
  /** In place of `screen` and `highlights`. */
  screen?: string;
  /** The result's `cwd` is one that the model could not have expected. */
  namesDirectory?: boolean;
}

/** `forModel` is for `render` alone, and is taken out before anyone gets the result. */
export type WithModelText<Result> = Result & { forModel?: ForModel };
