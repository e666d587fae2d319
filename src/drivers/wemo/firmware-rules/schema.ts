const KEY = 'INTEGER PRIMARY KEY AUTOINCREMENT';

/** The tables of Belkin's app, for a device that has no database yet or lacks a table that an edit needs. */
export const TABLES = {
  // RuleID has no type, so it holds text in some databases and numbers in others.
  RULES: `RuleID PRIMARY KEY, Name TEXT NOT NULL, Type TEXT NOT NULL, RuleOrder INTEGER, StartDate TEXT, EndDate TEXT,
    State TEXT, Sync TEXT`,
  RULEDEVICES: `RuleDevicePK ${KEY}, RuleID INTEGER, DeviceID TEXT, GroupID INTEGER, DayID INTEGER, StartTime INTEGER,
    RuleDuration INTEGER, StartAction REAL, EndAction REAL, SensorDuration INTEGER, Type INTEGER, Value INTEGER,
    Level INTEGER, ZBCapabilityStart TEXT, ZBCapabilityEnd TEXT, OnModeOffset INTEGER, OffModeOffset INTEGER,
    CountdownTime INTEGER, EndTime INTEGER`,
  TARGETDEVICES: `TargetDevicesPK ${KEY}, RuleID INTEGER, DeviceID TEXT, DeviceIndex INTEGER`,
  DEVICECOMBINATION: `DeviceCombinationPK ${KEY}, RuleID INTEGER, SensorID TEXT, SensorGroupID INTEGER, DeviceID TEXT,
    DeviceGroupID INTEGER`,
  GROUPDEVICES: `GroupDevicePK ${KEY}, GroupID INTEGER, DeviceID TEXT`,
  LOCATIONINFO: `LocationPk ${KEY}, cityName TEXT, countryName TEXT, latitude TEXT, longitude TEXT, countryCode TEXT,
    region TEXT`,
  BLOCKEDRULES: `Primarykey ${KEY}, ruleId TEXT`,
  RULESNOTIFYMESSAGE: `RuleID INTEGER, NotifyRuleID TEXT, Message TEXT, Frequency INTEGER`,
  SENSORNOTIFICATION: `SensorNotificationPK ${KEY}, RuleID INTEGER, NotifyRuleID INTEGER, NotificationMessage TEXT,
    NotificationDuration TEXT`,
};
export type TableName = keyof typeof TABLES;

/** `RULES.Type`. Motion and notification rules have other, unconfirmed names. */
export const RULE_TYPES = {
  interval: 'Time Interval',
  simple: 'Simple Switch',
  countdown: 'Countdown Rule',
  away: 'Away Mode',
  longPress: 'Long Press',
};

/** `StartAction` and `EndAction` are indexes into this. */
export const ACTIONS = ['off', 'on', 'toggle'] as const;
/** `DayID` 1 to 7. */
export const DAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'] as const;
/** No action, no day, no time or no offset. */
export const UNUSED = -1;
export const DAY_SECONDS = 86_400;
/** 23:59, which other tools write as `EndTime` for "no end". */
export const LAST_MINUTE = 86_340;
