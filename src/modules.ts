// The one list of modules. A module's name here is also the prefix of its control methods.
export { bluetooth } from './bluetooth/module.ts';
export { speakers } from './drivers/boom/module.ts';
export { godox } from './drivers/godox/module.ts';
export { strips } from './drivers/strip/module.ts';
export { wemo, wemoTools } from './drivers/wemo/module.ts';
export { effects } from './effects/module.ts';
export { history } from './history/module.ts';
export { homekit } from './homekit/module.ts';
export { matter } from './matter/module.ts';
export { move } from './move/module.ts';
export { mqtt } from './mqtt/module.ts';
export { remote } from './remote/module.ts';
export { rules } from './rules/module.ts';
