import * as z from 'zod';
import { parseHostAddress } from '../../support/host-address.ts';

const host = z
  .string()
  .refine(
    (text) => parseHostAddress(text) !== undefined,
    'must be one address, such as 192.0.2.10 or porch.local:49153',
  )
  .meta({ title: 'Address', description: 'Such as 192.0.2.10 or porch.local:49153. The port is optional.' });

const maker = z.object({
  id: z.string().meta({ title: 'Maker', description: 'Its name, id or serial number.' }),
  garageDoor: z.boolean().default(false).meta({
    title: 'It works a garage door',
    description: 'The relay must be in momentary mode. Otherwise the Maker is a switch and a contact sensor.',
  }),
  travelSeconds: z
    .number()
    .min(1)
    .max(300)
    .default(20)
    .meta({ title: 'Travel time in seconds', description: 'How long the door takes to open or close.' }),
  invertSensor: z
    .boolean()
    .default(false)
    .meta({ title: 'Invert the sensor', description: 'For a sensor that shows open when it is shut.' }),
});

export const wemo = z
  .object({
    discovery: z.boolean().default(true).meta({
      title: 'Find Wemo devices automatically',
      description: 'When this is off, no multicast is sent.',
    }),
    hosts: z
      .array(host)
      .default([])
      .meta({ title: 'Addresses', description: 'For devices that discovery cannot reach.' }),
    motionHoldSeconds: z.number().min(0).max(3600).default(60).meta({
      title: 'Motion hold time in seconds',
      description: 'How long a sensor goes on showing motion after the last movement.',
    }),
    fadeSeconds: z.number().min(0).max(60).default(0).meta({
      title: 'Fade time of Link bulbs in seconds',
      description: 'How long a bulb takes over a change of brightness or colour, and to go on or off.',
    }),
    makers: z
      .array(maker)
      .default([])
      .meta({ title: 'Makers', description: 'Only for a Maker on a garage door, or with an inverted sensor.' }),
    longPress: z.array(z.string()).default([]).meta({
      title: 'Use the long press of these switches as a button',
      description: 'Names or ids. This adds a rule to each switch and announces a virtual Wemo plug on the network.',
    }),
    pollSeconds: z.number().min(1).max(20).default(5).meta({
      title: 'Polling interval in seconds',
      description: 'How often a device that sends no events is asked for its state.',
    }),
    callbackAddress: z.ipv4('must be an IPv4 address, such as 192.0.2.5').optional().meta({
      title: 'Address for events',
      description: "Where devices send their events. Set it to the host's address if Homebridge is in a container.",
    }),
    callbackPort: z.int().min(0).max(65_535).optional().meta({
      title: 'Port for events',
      description: 'A fixed port, to open in a firewall or publish from a container. By default any free one.',
    }),
  })
  .prefault({})
  .meta({ title: 'Belkin Wemo', description: 'Discovery, addresses, events and garage doors.' });

export const noEvents = z.boolean().optional().meta({
  title: 'Poll instead of subscribing to events',
  description: 'For a Wemo on another subnet, or one that drops off the network.',
});

export const motionHoldSeconds = z.number().min(0).max(3600).optional().meta({
  title: 'Motion hold time in seconds',
  description: 'For one Wemo sensor, in place of the time for all.',
});

export const fadeSeconds = z.number().min(0).max(60).optional().meta({
  title: 'Fade time in seconds',
  description: 'For one Link bulb or group, in place of the time for all.',
});

export type MakerOptions = z.output<typeof maker>;
export type WemoOptions = z.output<typeof wemo>;
