import {
  godoxLight,
  leddmxStrip,
  lednetwfStrip,
  readableStrip,
  sp110eStrip,
  speaker,
  writeOnlyStrip,
} from './bluetooth-subjects.ts';
import { describeContract } from './contract.ts';
import { mqttSwitch } from './mqtt-subject.ts';
import { coffeeMaker, garageDoor, linkBulb, momentaryMaker, plug } from './wemo-subjects.ts';

// A driver joins with one line here, and a `Subject` that works its simulator.

describeContract(plug);
describeContract(momentaryMaker);
describeContract(garageDoor);
describeContract(coffeeMaker);
describeContract(linkBulb);
describeContract(mqttSwitch);
describeContract(readableStrip);
describeContract(writeOnlyStrip);
describeContract(lednetwfStrip);
describeContract(sp110eStrip);
describeContract(leddmxStrip);
describeContract(speaker);
describeContract(godoxLight);
