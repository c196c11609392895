CREATE TABLE `account` (
  `id` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `name` varchar(255) NOT NULL,
  `userId` int(11) DEFAULT NULL,
  `isTemporary` tinyint(4) NOT NULL,
  `hidden` tinyint(4) NOT NULL,
  `registeredAt` bigint(20) DEFAULT NULL,
  `firstEditAt` bigint(20) DEFAULT NULL,
  `lastEditAt` bigint(20) DEFAULT NULL,
  `lastActionAt` bigint(20) DEFAULT NULL,
  `editCount` int(11) NOT NULL,
  `emailConfirmed` tinyint(4) NOT NULL,
  `attestations` text DEFAULT NULL,
  `observation` text DEFAULT NULL,
  `automaticGroups` text DEFAULT NULL,
  `stale` tinyint(4) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `account_by_name` (`name`,`wiki`),
  KEY `account_by_wiki` (`wiki`,`name`,`hidden`,`isTemporary`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `account` VALUES
(1,'hub','Keeper',1,0,0,1420070400000,NULL,NULL,1797744844303,200,0,NULL,NULL,NULL,0),
(2,'books','Keeper',1,0,0,1420070400000,NULL,NULL,1797744844264,200,0,NULL,NULL,NULL,0),
(3,'books','Zoë',2,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0),
(4,'books','New name',3,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0),
(5,'books','Vandal',4,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0),
(6,'books','Rude',5,0,2,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0),
(7,'board','Trustee',NULL,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0),
(8,'small','Bot 0',6,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(9,'small','Bot 1',7,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(10,'small','Bot 2',8,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(11,'small','Bot 3',9,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(12,'small','Bot 4',10,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(13,'small','Bot 5',11,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(14,'small','Bot 6',12,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(15,'small','Bot 7',13,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0),
(16,'small','Sysop',14,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844404,\"assigned\":[\"sysop\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"block\",\"delete\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',1),
(17,'meta','Helper',15,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797744844609,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"uJNYSWUW803YvIU3\",\"activityRead\":true}','|*|user|',0),
(18,'meta','Steward',16,0,0,NULL,NULL,1714979289000,1797658443000,5,0,NULL,'{\"at\":1797744844609,\"assigned\":[\"steward\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"centralauth-lock\",\"edit\",\"globalgroupmembership\",\"read\",\"userrights\",\"userrights-interwiki\"],\"globalBasis\":\"4eB4mErUAyWLAmMK\",\"activityRead\":true}','|*|user|',0);
CREATE TABLE `block` (
  `id` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `accountId` int(11) DEFAULT NULL,
  `address` varchar(64) DEFAULT NULL,
  `rangeStart` varchar(33) DEFAULT NULL,
  `rangeEnd` varchar(33) DEFAULT NULL,
  `parentId` int(11) DEFAULT NULL,
  `byAccountId` int(11) DEFAULT NULL,
  `options` mediumtext NOT NULL,
  `reason` text NOT NULL,
  `startedAt` bigint(20) DEFAULT NULL,
  `expiresAt` bigint(20) DEFAULT NULL,
  `endedAt` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `block_by_account` (`accountId`),
  KEY `block_by_range` (`wiki`,`rangeStart`,`rangeEnd`),
  KEY `block_by_wiki` (`wiki`,`id`),
  KEY `block_by_parent` (`parentId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `block` VALUES
(1,'books',5,NULL,NULL,NULL,NULL,2,'{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":true}','',1797744844232,NULL,NULL),
(2,'books',NULL,'198.51.100.0/24','4c6336400','4c63364ff',NULL,2,'{\"partial\":null,\"anonOnly\":true,\"allowOwnTalk\":true,\"preventAccountCreation\":true,\"preventEmail\":false,\"autoblock\":false}','',1797744844264,NULL,NULL),
(3,'books',NULL,'192.0.2.7','4c0000207','4c0000207',1,NULL,'{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":false}','',1797744844280,1797831244280,NULL);
CREATE TABLE `farm` (
  `id` int(11) NOT NULL,
  `revision` bigint(20) NOT NULL,
  `configRevision` bigint(20) NOT NULL,
  `writtenAt` bigint(20) NOT NULL,
  `centralWiki` varchar(64) DEFAULT NULL,
  `sharedNames` tinyint(4) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `farm` VALUES
(1,19,19,1797744844713,'meta',0);
CREATE TABLE `global_group` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `global_group` VALUES
('global-sysop','{\"rights\":[\"delete\"]}'),
('steward','{\"rights\":[\"centralauth-lock\",\"globalgroupmembership\"]}');
CREATE TABLE `global_user` (
  `id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  `locked` tinyint(4) NOT NULL,
  `hidden` tinyint(4) NOT NULL,
  `attestations` text DEFAULT NULL,
  `observedAt` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `user_by_name` (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `global_user` VALUES
(1,'Keeper',0,0,NULL,NULL),
(2,'Zoë',0,0,'[\"adult\"]',NULL),
(3,'New name',0,0,NULL,NULL),
(4,'Vandal',0,0,NULL,NULL),
(5,'Rude',1,1,NULL,NULL),
(6,'Bot 0',0,0,NULL,NULL),
(7,'Bot 1',1,0,NULL,1797744844609),
(8,'Bot 2',0,0,NULL,NULL),
(9,'Bot 3',0,0,NULL,NULL),
(10,'Bot 4',0,0,NULL,NULL),
(11,'Bot 5',0,0,NULL,NULL),
(12,'Bot 6',0,0,NULL,NULL),
(13,'Bot 7',0,0,NULL,NULL),
(14,'Sysop',0,0,NULL,NULL),
(15,'Helper',0,0,NULL,1797744844609),
(16,'Steward',0,0,NULL,1797744844609);
CREATE TABLE `log_entry` (
  `id` int(11) NOT NULL,
  `at` bigint(20) NOT NULL,
  `kind` varchar(32) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `loggedOn` varchar(64) NOT NULL,
  `audience` varchar(16) NOT NULL,
  `authority` varchar(16) DEFAULT NULL,
  `performerAccountId` int(11) DEFAULT NULL,
  `performerUserId` int(11) DEFAULT NULL,
  `targetAccountId` int(11) DEFAULT NULL,
  `targetUserId` int(11) DEFAULT NULL,
  `subject` varchar(255) DEFAULT NULL,
  `groupNames` text NOT NULL,
  `reason` text NOT NULL,
  `details` mediumtext NOT NULL,
  `sourceId` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `log_by_source` (`loggedOn`,`sourceId`),
  KEY `log_by_time` (`at`),
  KEY `log_by_wiki` (`wiki`,`at`),
  KEY `log_by_performer_account` (`performerAccountId`),
  KEY `log_by_performer_user` (`performerUserId`),
  KEY `log_by_target_account` (`targetAccountId`),
  KEY `log_by_target_user` (`targetUserId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `log_entry` VALUES
(1,1797744843929,'GROUPS','hub','hub','public','OPERATOR',NULL,NULL,1,1,NULL,'|steward|','Imported','{\"before\":[],\"after\":[{\"group\":\"steward\",\"expiresAt\":null}]}',NULL),
(2,1797744843929,'GROUPS','books','books','public','OPERATOR',NULL,NULL,2,1,NULL,'|sysop|','Imported','{\"before\":[],\"after\":[{\"group\":\"sysop\",\"expiresAt\":null}]}',NULL),
(3,1797744843929,'GROUPS','books','books','public','OPERATOR',NULL,NULL,4,3,NULL,'|bot|','Imported','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":null}]}',NULL),
(4,1797744843929,'GROUPS','books','books','public','OPERATOR',NULL,NULL,6,5,NULL,'|bot|','Imported','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":null}]}',NULL),
(5,1797744843929,'GROUPS','board','board','public','OPERATOR',NULL,NULL,7,NULL,NULL,'|bureaucrat|','Imported','{\"before\":[],\"after\":[{\"group\":\"bureaucrat\",\"expiresAt\":null}]}',NULL),
(6,1797744843929,'IMPORT','','','operator','OPERATOR',NULL,NULL,NULL,NULL,NULL,'||','','{\"configuration\":true,\"users\":5,\"accounts\":7,\"memberships\":6,\"blocks\":0}',NULL),
(7,1797744844037,'GROUPS','books','hub','public','INTERWIKI',1,1,3,2,NULL,'|bot|','Ünï 😀 \\ \"','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":3786912000000}]}',NULL),
(8,1797744844129,'GROUPS','books','hub','public','INTERWIKI',1,1,4,3,NULL,'|bot|','','{\"before\":[{\"group\":\"bot\",\"expiresAt\":null}],\"after\":[]}',NULL),
(9,1797744844171,'RENAME','','hub','public','GLOBAL',1,1,NULL,3,NULL,'||','','{\"from\":\"Old name\",\"to\":\"New name\"}',NULL),
(10,1797744844232,'BLOCK','books','books','public','LOCAL',2,1,5,4,NULL,'||','','{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":true,\"expiresAt\":null}',NULL),
(11,1797744844264,'BLOCK','books','books','public','LOCAL',2,1,NULL,NULL,'198.51.100.0/24','||','','{\"partial\":null,\"anonOnly\":true,\"allowOwnTalk\":true,\"preventAccountCreation\":true,\"preventEmail\":false,\"autoblock\":false,\"expiresAt\":null}',NULL),
(12,1797744844280,'AUTOBLOCK','books','books','operator','AUTOMATIC',NULL,NULL,5,4,NULL,'||','','{\"expiresAt\":1797831244280}',NULL),
(13,1797744844303,'LOCK','','hub','public','GLOBAL',1,1,NULL,5,NULL,'||','','{}',NULL),
(14,1797744844323,'HIDE','','hub','suppression','GLOBAL',1,1,NULL,5,NULL,'||','','{}',NULL),
(15,1797744844344,'ATTESTATION','','hub','attestation','GLOBAL',1,1,NULL,2,NULL,'||','','{\"added\":[\"adult\"],\"removed\":[]}',NULL),
(16,1797744844383,'WIKI','meta','meta','public','OPERATOR',NULL,NULL,NULL,NULL,'meta','||','','{\"connected\":true}',NULL),
(17,1797744844394,'WIKI','small','small','public','OPERATOR',NULL,NULL,NULL,NULL,'small','||','','{\"connected\":true}',NULL),
(18,1789104843000,'GROUPS','small','meta','public','INTERWIKI',18,16,16,14,NULL,'|sysop|','Logged','{\"before\":[],\"after\":[{\"group\":\"sysop\",\"expiresAt\":null}]}',1),
(19,1796880843000,'GLOBAL_GROUPS','','meta','public','GLOBAL',18,16,NULL,15,NULL,'|global-sysop|','Logged','{\"before\":[],\"after\":[{\"group\":\"global-sysop\",\"expiresAt\":1797831243000}]}',2),
(20,1797658443000,'GLOBAL_GROUPS','','meta','public','GLOBAL',18,16,NULL,15,NULL,'|global-sysop|','Logged','{\"before\":[{\"group\":\"global-sysop\",\"expiresAt\":1797831243000}],\"after\":[{\"group\":\"global-sysop\",\"expiresAt\":3786912000000}]}',4),
(21,1797744843000,'LOCK','','meta','public','GLOBAL',18,16,NULL,7,NULL,'||','Logged','{}',3);
CREATE TABLE `membership` (
  `id` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `holderId` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  `hidden` tinyint(4) NOT NULL,
  `groupName` varchar(255) NOT NULL,
  `isOpen` tinyint(4) NOT NULL,
  `startedAt` bigint(20) DEFAULT NULL,
  `expiresAt` bigint(20) DEFAULT NULL,
  `endedAt` bigint(20) DEFAULT NULL,
  `selfGrant` varchar(16) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `membership_by_holder` (`holderId`,`wiki`,`isOpen`,`groupName`,`expiresAt`),
  KEY `membership_by_group` (`wiki`,`groupName`,`isOpen`,`name`,`expiresAt`,`hidden`),
  KEY `membership_by_expiry` (`isOpen`,`expiresAt`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `membership` VALUES
(1,'hub',1,'Keeper',0,'steward',1,NULL,NULL,NULL,NULL),
(2,'books',2,'Keeper',0,'sysop',1,NULL,NULL,NULL,NULL),
(3,'books',3,'Zoë',0,'sysop',0,1451606400000,NULL,1514764800000,NULL),
(4,'books',4,'New name',0,'bot',0,NULL,NULL,1797744844129,NULL),
(5,'books',6,'Rude',1,'bot',1,NULL,NULL,NULL,NULL),
(6,'board',7,'Trustee',0,'bureaucrat',1,NULL,NULL,NULL,NULL),
(7,'books',3,'Zoë',0,'bot',1,1797744844037,3786912000000,NULL,NULL),
(8,'small',8,'Bot 0',0,'bot',1,NULL,NULL,NULL,NULL),
(9,'small',9,'Bot 1',0,'bot',1,NULL,NULL,NULL,NULL),
(10,'small',10,'Bot 2',0,'bot',1,NULL,NULL,NULL,NULL),
(11,'small',11,'Bot 3',0,'bot',1,NULL,NULL,NULL,NULL),
(12,'small',12,'Bot 4',0,'bot',1,NULL,NULL,NULL,NULL),
(13,'small',13,'Bot 5',0,'bot',1,NULL,NULL,NULL,NULL),
(14,'small',14,'Bot 6',0,'bot',1,NULL,NULL,NULL,NULL),
(15,'small',15,'Bot 7',0,'bot',1,NULL,NULL,NULL,NULL),
(17,'meta',17,'Helper',0,'bot',1,NULL,NULL,NULL,NULL),
(18,'meta',18,'Steward',0,'steward',1,NULL,NULL,NULL,NULL),
(19,'small',16,'Sysop',0,'sysop',1,1789104843000,NULL,NULL,NULL),
(20,'',16,'Steward',0,'steward',1,NULL,NULL,NULL,NULL),
(21,'',15,'Helper',0,'global-sysop',0,1796880843000,1797831243000,1797658443000,NULL),
(22,'',15,'Helper',0,'global-sysop',1,1797658443000,3786912000000,NULL,NULL);
CREATE TABLE `migrations` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `timestamp` bigint(20) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci;
INSERT INTO `migrations` VALUES
(1,1797724800000,'Farm1797724800000');
CREATE TABLE `policy` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  `changedAt` bigint(20) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `policy` VALUES
('mediawiki','{\"groups\":{\"*\":{\"label\":\"Everyone\",\"description\":\"Visitors and accounts alike.\",\"rights\":[\"createaccount\",\"createpage\",\"createtalk\",\"edit\",\"editmyoptions\",\"editmyprivateinfo\",\"editmywatchlist\",\"read\",\"viewmyprivateinfo\",\"viewmywatchlist\",\"writeapi\"]},\"user\":{\"label\":\"Users\",\"description\":\"Everyone who is logged in.\",\"rights\":[\"applychangetags\",\"changetags\",\"createpage\",\"createtalk\",\"edit\",\"editcontentmodel\",\"editmyusercss\",\"editmyuserjs\",\"editmyuserjson\",\"editmyuserjsredirect\",\"minoredit\",\"move\",\"move-categorypages\",\"move-rootuserpages\",\"move-subpages\",\"movefile\",\"purge\",\"read\",\"reupload\",\"reupload-shared\",\"sendemail\",\"upload\",\"writeapi\"]},\"autoconfirmed\":{\"label\":\"Autoconfirmed users\",\"description\":\"Every account, until the wiki sets a threshold.\",\"rights\":[\"autoconfirmed\",\"editsemiprotected\"],\"implicit\":true,\"autopromote\":{\"all\":[{\"editCount\":0},{\"ageSeconds\":0}]}},\"bot\":{\"label\":\"Bots\",\"description\":\"Programs that edit quickly and quietly.\",\"rights\":[\"apihighlimits\",\"autoconfirmed\",\"autopatrol\",\"bot\",\"editsemiprotected\",\"nominornewtalk\",\"suppressredirect\",\"writeapi\"]},\"sysop\":{\"label\":\"Administrators\",\"description\":\"They delete, protect and block.\",\"rights\":[\"apihighlimits\",\"autoconfirmed\",\"autopatrol\",\"bigdelete\",\"block\",\"blockemail\",\"browsearchive\",\"createaccount\",\"delete\",\"deletechangetags\",\"deletedhistory\",\"deletedtext\",\"editinterface\",\"editprotected\",\"editsemiprotected\",\"editsitejson\",\"edituserjson\",\"import\",\"importupload\",\"ipblock-exempt\",\"managechangetags\",\"markbotedits\",\"mergehistory\",\"move\",\"move-categorypages\",\"move-rootuserpages\",\"move-subpages\",\"movefile\",\"noratelimit\",\"patrol\",\"protect\",\"reupload\",\"reupload-shared\",\"rollback\",\"suppressredirect\",\"unblockself\",\"undelete\",\"unwatchedpages\",\"upload\"]},\"interface-admin\":{\"label\":\"Interface administrators\",\"description\":\"They edit the code that runs in other people\'s browsers.\",\"rights\":[\"editinterface\",\"editsitecss\",\"editsitejs\",\"editsitejson\",\"editusercss\",\"edituserjs\",\"edituserjson\"]},\"bureaucrat\":{\"label\":\"Bureaucrats\",\"description\":\"They give and take every group.\",\"rights\":[\"noratelimit\",\"userrights\"]},\"suppress\":{\"label\":\"Suppressors\",\"description\":\"They hide revisions and names, from administrators too.\",\"rights\":[\"deletelogentry\",\"deleterevision\",\"hideuser\",\"suppressionlog\",\"suppressrevision\",\"viewsuppressed\"]}},\"protectionLevels\":[\"autoconfirmed\",\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]},\"rateLimits\":{\"edit\":{\"ip\":{\"count\":8,\"seconds\":60},\"newbie\":{\"count\":8,\"seconds\":60},\"user\":{\"count\":90,\"seconds\":60}},\"move\":{\"newbie\":{\"count\":2,\"seconds\":120},\"user\":{\"count\":8,\"seconds\":60}},\"upload\":{\"ip\":{\"count\":8,\"seconds\":60},\"newbie\":{\"count\":8,\"seconds\":60}},\"rollback\":{\"newbie\":{\"count\":5,\"seconds\":120},\"user\":{\"count\":10,\"seconds\":60}},\"sendemail\":{\"ip\":{\"count\":5,\"seconds\":86400},\"newbie\":{\"count\":5,\"seconds\":86400},\"user\":{\"count\":20,\"seconds\":86400}},\"purge\":{\"ip\":{\"count\":30,\"seconds\":60},\"user\":{\"count\":30,\"seconds\":60}}},\"blockTor\":false}',1797744843929),
('p','{\"extends\":\"mediawiki\",\"groups\":{\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\",\"centralauth-lock\",\"centralauth-rename\",\"centralauth-suppress\",\"globalgroupmembership\",\"manageattestations\"]}}}',1797744843929);
CREATE TABLE `receipt` (
  `id` varchar(64) NOT NULL,
  `requestHash` varchar(64) NOT NULL,
  `outcome` mediumtext NOT NULL,
  `createdAt` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `receipt_by_age` (`createdAt`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `receipt` VALUES
('0b87326466f099ea08ac029d28a9b80795bc8ee56d51a60a265065936a19ee26','cd9493f654ed47398543ebd944e04d88c5bcd4c1bf72f08d500e620c66af0a73','{\"at\":1797744844129,\"changes\":[{\"wiki\":\"books\",\"user\":\"Old name\",\"add\":[],\"remove\":[\"bot\"]}],\"unplanned\":[],\"outcomes\":[{\"authority\":\"INTERWIKI\",\"memberships\":[],\"changed\":true,\"wouldChange\":true,\"refusals\":[],\"warnings\":[]}]}',1797744844129);
CREATE TABLE `sync_page` (
  `wiki` varchar(64) NOT NULL,
  `requestHash` varchar(64) NOT NULL,
  `reply` mediumtext NOT NULL,
  `fetchedAt` bigint(20) NOT NULL,
  PRIMARY KEY (`wiki`,`requestHash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
CREATE TABLE `sync_state` (
  `wiki` varchar(64) NOT NULL,
  `syncedAt` bigint(20) DEFAULT NULL,
  `reconciledAt` bigint(20) DEFAULT NULL,
  `attemptedAt` bigint(20) DEFAULT NULL,
  `error` text DEFAULT NULL,
  `readUpTo` bigint(20) DEFAULT NULL,
  `leaseOwner` varchar(64) DEFAULT NULL,
  `leaseUntil` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `sync_state` VALUES
('meta',1797744844609,1797744844609,1797744844729,NULL,1797744844000,NULL,NULL),
('small',1797744844404,1797744844404,1797744844601,NULL,1797744844000,NULL,NULL);
CREATE TABLE `token` (
  `id` int(11) NOT NULL,
  `hash` varchar(64) NOT NULL,
  `userId` int(11) DEFAULT NULL,
  `accountId` int(11) DEFAULT NULL,
  `label` varchar(255) NOT NULL,
  `readOnly` tinyint(4) NOT NULL,
  `wikis` mediumtext DEFAULT NULL,
  `createdAt` bigint(20) NOT NULL,
  `expiresAt` bigint(20) DEFAULT NULL,
  `revokedAt` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `token_by_hash` (`hash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `token` VALUES
(1,'edb3737de687ee99889a7ed9aa053abfa3fb962a93c519d7d0bb0f10bf9a1b1d',NULL,NULL,'',0,NULL,1797744843816,NULL,NULL),
(2,'a19b1070a0c956440b2e077124b9b33b9c877bf9da785088041632cc63bce74d',1,NULL,'',0,NULL,1797744843976,NULL,NULL),
(3,'f24730124d143fd7a068f3ae836f1461c94003e51d273f4524016f5bd6c4e347',NULL,7,'Board',1,NULL,1797744844353,NULL,NULL),
(4,'547caa1c9416630afdfe8a7c11b7ad161acf4e394f8d0cf471d65f28195fc13f',2,NULL,'',0,NULL,1797744844355,NULL,1797744844356);
CREATE TABLE `wiki` (
  `id` varchar(64) NOT NULL,
  `url` varchar(1000) DEFAULT NULL,
  `policy` varchar(255) DEFAULT NULL,
  `visibility` varchar(16) NOT NULL,
  `closed` tinyint(4) NOT NULL,
  `api` varchar(1000) DEFAULT NULL,
  `reported` mediumtext DEFAULT NULL,
  `historySince` bigint(20) DEFAULT NULL,
  `changedAt` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `wiki` VALUES
('board',NULL,'p','private',0,NULL,NULL,1797744843929,1797744843929),
('books',NULL,'p','public',0,NULL,NULL,1797744843929,1797744843929),
('hub',NULL,'p','public',0,NULL,NULL,1420070400000,1797744843929),
('meta','https://meta.example.org',NULL,'public',0,'http://127.0.0.1:34277/meta/api.php','{\"wikiId\":\"meta\",\"generator\":\"MediaWiki 1.39.17\",\"centralAuth\":true,\"policy\":{\"groups\":{\"*\":{\"rights\":[\"edit\",\"read\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"user\":{\"rights\":[],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"bot\":{\"rights\":[\"bot\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"rollbacker\":{\"rights\":[\"rollback\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"sysop\":{\"rights\":[\"block\",\"delete\"],\"add\":[\"rollbacker\",\"bot\"],\"remove\":[\"rollbacker\",\"bot\"],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false}},\"protectionLevels\":[\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]}},\"logTypes\":[\"rights\",\"block\",\"renameuser\",\"gblrights\",\"globalauth\",\"gblrename\"],\"visibleRights\":null}',1789104843000,1797744844383),
('small','https://small.example.org',NULL,'public',0,'http://127.0.0.1:34277/small/api.php','{\"wikiId\":\"small\",\"generator\":\"MediaWiki 1.39.17\",\"centralAuth\":true,\"policy\":{\"groups\":{\"*\":{\"rights\":[\"edit\",\"read\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"user\":{\"rights\":[],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"bot\":{\"rights\":[\"bot\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"rollbacker\":{\"rights\":[\"rollback\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"sysop\":{\"rights\":[\"block\",\"delete\"],\"add\":[\"rollbacker\",\"bot\"],\"remove\":[\"rollbacker\",\"bot\"],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false}},\"protectionLevels\":[\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]}},\"logTypes\":[\"rights\",\"block\",\"renameuser\",\"gblrights\",\"globalauth\",\"gblrename\"],\"visibleRights\":null}',1797744844000,1797744844394);
CREATE TABLE `wiki_set` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `wiki_set` VALUES
('Small wikis','{\"name\":\"Small wikis\",\"type\":\"opt-out\",\"wikis\":[\"meta\"]}');
