// Starts reading the first dragon while the rest of the page's code is still being fetched.
import { MEDIUM_DRAGON, SMALL_DRAGON } from './catalogue.ts';

const firstDragon = 'gpu' in navigator ? SMALL_DRAGON : MEDIUM_DRAGON;
// Any failure is reported when the page asks for the model.
firstDragon.load().catch(() => {});
