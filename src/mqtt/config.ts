import * as z from 'zod';

const prefix = z
  .string()
  .max(200)
  .regex(/^[^+#\p{Cc}]+$/u, { error: 'must be a topic without + or #' });

const text = (title: string, description: string): z.ZodOptional<z.ZodString> =>
  z.string().optional().meta({ title, description });

/** The keys up to `retain` are homebridge-mqtt's, so that its block can be pasted in. */
export const mqtt = z
  .object({
    url: text(
      'Broker address',
      'Such as mqtt://127.0.0.1, mqtts://broker.local or wss://example.org:8443/mqtt. It may also start with ws://, ' +
        'mqtt+unix://, tcp://, ssl:// or tls://, but not https://. A login in it wins over the user name and password.',
    ),
    port: z.int().min(1).max(65_535).optional().meta({
      title: 'Port',
      description:
        'Without it, the port in the address is used, or else 1883 (mqtt), 8883 (mqtts), 80 (ws) or 443 (wss).',
    }),
    username: text('User name', 'If the broker asks for one.'),
    password: z
      .string()
      .optional()
      .meta({ title: 'Password', description: 'If the broker asks for one.', writeOnly: true }),
    ca: text(
      'CA certificate file',
      "The path of a PEM file with the authority that signed the broker's certificate. It does not turn TLS on.",
    ),
    cert: text(
      'Client certificate file',
      'The path of a PEM file, if the broker asks for a certificate. With its key, it turns TLS on. PEM files are read again at each connection.',
    ),
    key: text('Client key file', 'The path of the PEM file with the key of the client certificate.'),
    client_id: text('Client id', 'Random unless set. No other client of the broker may use the same one.'),
    topic_prefix: prefix.default('homebridge').meta({
      title: 'Topic prefix',
      description:
        'Requests arrive under <prefix>/to/, and replies leave under <prefix>/from/. It may contain slashes.',
    }),
    topic_type: z.enum(['multiple', 'single']).default('multiple').meta({
      title: 'Topic type',
      description: '"single" adds the name of the accessory to the topics under <prefix>/from/, except "connected".',
    }),
    qos: z.int().min(0).max(2).default(0).meta({ title: 'QoS', description: 'For everything that Hearth publishes.' }),
    retain: z.boolean().default(false).meta({
      title: 'Retain',
      description: 'Has the broker keep the last message of each topic under <prefix>/from/.',
    }),
    publish_devices: z.boolean().default(false).meta({
      title: "Put Hearth's devices on the broker",
      description: 'Publishes the state of every device, and lets any client of the broker control them.',
    }),
    devices_prefix: prefix.default('hearth').meta({
      title: "Topic prefix of Hearth's devices",
      description: 'It must lie outside the topic prefix above.',
    }),
  })
  .prefault({})
  .meta({ title: 'MQTT', description: 'The homebridge-mqtt API, and your devices on a broker.' });
