// Every model's time and memory at its typical size and at ten times that, as whole commands with the defaults.
// MODELS=kriging,gwr picks some.
import { MODELS } from '../src/models/registry';
import { timeCommand, withFiles } from './large.js';
import { TYPICAL_JOBS } from './typical-sizes.js';

const HEADINGS = [
  'Model',
  'Typical size',
  'Time',
  'Memory',
  'Time at 10×',
  'Memory at 10×',
  'For comparison',
];

const formatSeconds = (seconds) => `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
const costCells = ({ seconds, megabytes }) => [
  formatSeconds(seconds),
  `${Math.round(megabytes).toLocaleString('en')} MB`,
];

function measure(id, { make, flags = [], peer }, size) {
  const { table, targets, response = 'value', predictors = [] } = make(size);
  return withFiles((pathOf, directory) => {
    const paths = [pathOf(table, 'a.csv'), ...(targets ? [pathOf(targets, 'b.csv')] : [])];
    const words = [paths[0], '--response', response, ...flags];
    if (targets) words.push('--predict', paths[1]);
    if (predictors.length > 0) words.push('--predictors', predictors.join());
    const run = (model, more = []) => timeCommand([...words, '--model', model, ...more], directory);
    return { ours: run(id), theirs: peer?.time({ paths, response, predictors, run }) };
  });
}

export async function* benchmarkEveryModel() {
  for (const id of process.env.MODELS?.split(',') ?? MODELS.map((model) => model.id)) {
    if (!TYPICAL_JOBS[id]) throw new Error(`The model ${id} has no entry in bench/typical-sizes.js.`);
    const { size, unit, paper, peer } = TYPICAL_JOBS[id];
    const [defaults, large] = [
      measure(id, TYPICAL_JOBS[id], size),
      measure(id, { ...TYPICAL_JOBS[id], peer: undefined }, 10 * size),
    ];
    const beside = [
      peer && `${peer.name}: ${defaults.theirs ? formatSeconds(defaults.theirs.seconds) : 'not found'}`,
      paper && `The paper: ${paper}`,
    ];
    const cells = [
      `\`${id}\``,
      `${size.toLocaleString('en')} ${unit}`,
      ...costCells(defaults.ours),
      ...costCells(large.ours),
    ];
    yield { headings: HEADINGS, cells: [...cells, beside.filter(Boolean).join('. ')] };
  }
}
