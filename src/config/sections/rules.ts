import * as z from 'zod';

export const rules = z.object({}).prefault({}).meta({ title: 'Rules' });
