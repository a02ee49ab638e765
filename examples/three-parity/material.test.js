import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inChrome } from './chrome.js';

test('my material puts every vertex where the reference does', async () => {
  assert.deepEqual((await inChrome('/material.js')).mismatches, []);
});
