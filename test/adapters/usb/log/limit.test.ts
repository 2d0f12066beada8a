import { statSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { scratchFile } from '../../../support/scratch.js';
import { attach } from '../support.js';

const { LARGEST_LOG } = vi.hoisted(() => ({ LARGEST_LOG: 4096 }));
vi.mock('../../../../adapters/usb/log/format.js', async (original) => ({
  ...(await original()),
  LARGEST_LOG,
}));

it('a USB log ends at the size that can be replayed, and says so at the end', async () => {
  const usbLog = scratchFile('usb.log', '');
  const { adapter } = await attach('js16', { usbLog });
  expect(await adapter.readBlock(0xc000, 0x1000)).toHaveLength(0x1000);
  await expect(adapter.close()).rejects.toThrow(/and ends there/);
  expect(statSync(usbLog).size).toBeLessThanOrEqual(LARGEST_LOG);
});
