// A distance is a depth times its image's `depthSign`, so that it always grows away from the eye.

const FURTHEST = 1e37f;
