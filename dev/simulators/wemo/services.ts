import { type Fields, toXml, type XmlValues } from '../../../src/transports/upnp/xml.ts';

/** Gets the unescaped arguments and the request's exact body. To answer with a SOAP fault, throw. */
export type ActionHandler = (args: Fields, body: string) => XmlValues | Promise<XmlValues>;

/** The arguments that the SCPD declares. */
export interface Signature {
  in?: string[];
  out?: string[];
}

const SCPD_PATHS: Record<string, string> = {
  basicevent: '/eventservice.xml',
  WiFiSetup: '/setupservice.xml',
  deviceevent: '/deviceservice.xml',
};

export class SimulatedService {
  readonly name: string;
  readonly type: string;
  readonly controlPath: string;
  readonly eventPath: string;
  readonly scpdPath: string;
  readonly actions = new Map<string, { handler: ActionHandler; signature: Signature }>();
  /** What a new subscriber is told first. */
  initialEvent?: () => XmlValues;

  constructor(name: string) {
    this.name = name;
    this.type = `urn:Belkin:service:${name}:1`;
    this.controlPath = `/upnp/control/${name}1`;
    this.eventPath = `/upnp/event/${name}1`;
    this.scpdPath = SCPD_PATHS[name] ?? `/${name}service.xml`;
  }

  /** Its entry in `setup.xml`. */
  describe(): string {
    const { type: serviceType, controlPath: controlURL, eventPath: eventSubURL, scpdPath: SCPDURL } = this;
    const serviceId = `urn:Belkin:serviceId:${this.name}1`;
    return `<service>${toXml({ serviceType, serviceId, controlURL, eventSubURL, SCPDURL })}</service>`;
  }

  scpd(): string {
    const actions = [...this.actions].map(([action, { signature }]) => {
      const list = (['in', 'out'] as const).flatMap((direction) =>
        (signature[direction] ?? []).map(
          (name) => `<argument>${toXml({ name, relatedStateVariable: name, direction })}</argument>`,
        ),
      );
      return `<action>${toXml({ name: action, argumentList: { raw: list.join('') } })}</action>`;
    });
    return `<?xml version="1.0"?><scpd xmlns="urn:Belkin:service-1-0"><actionList>${actions.join('')}</actionList></scpd>`;
  }
}

export const INVALID_ACTION =
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><s:Fault><faultcode>s:Client</faultcode>' +
  '<faultstring>UPnPError</faultstring><detail><UPnPError xmlns="urn:schemas-upnp-org:control-1-0">' +
  '<errorCode>-1</errorCode><errorDescription>Invalid Action</errorDescription></UPnPError></detail>' +
  '</s:Fault></s:Body></s:Envelope>';
