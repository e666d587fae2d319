import { godoxLight, readableStrip, speaker, writeOnlyStrip } from './bluetooth-subjects.ts';
import { describeContract } from './contract.ts';

describeContract(readableStrip);
describeContract(writeOnlyStrip);
describeContract(speaker);
describeContract(godoxLight);
