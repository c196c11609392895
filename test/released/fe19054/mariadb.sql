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
  `remoteId` bigint(20) DEFAULT NULL,
  `ownerHidden` tinyint(4) NOT NULL DEFAULT 0,
  PRIMARY KEY (`id`),
  UNIQUE KEY `account_by_name` (`name`,`wiki`),
  KEY `account_by_wiki` (`wiki`,`name`,`hidden`,`isTemporary`),
  KEY `account_by_remote_id` (`remoteId`,`wiki`),
  KEY `account_by_staleness` (`stale`,`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `account` VALUES
(1,'hub','Keeper',1,0,0,1420070400000,NULL,NULL,1797855912699,200,0,NULL,NULL,NULL,0,NULL,0),
(2,'books','Keeper',1,0,0,1420070400000,NULL,NULL,1797855913174,200,0,NULL,NULL,NULL,0,NULL,0),
(3,'books','Zoë',2,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(4,'books','New name',3,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(5,'books','Reader',4,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(6,'board','Reader',NULL,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(7,'books','Vandal',5,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(8,'books','Rude',6,0,2,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(9,'board','Trustee',NULL,0,0,1420070400000,NULL,NULL,NULL,200,0,NULL,NULL,NULL,0,NULL,0),
(10,'small','Bot 0',7,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,13,0),
(11,'small','Bot 1',8,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855915138,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,15,0),
(12,'small','Bot 2',9,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913655,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,17,0),
(13,'small','Bot 3',10,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,19,0),
(14,'small','Bot 4',11,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,21,0),
(15,'small','Bot 5',12,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,23,0),
(16,'small','Bot 6',13,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,25,0),
(17,'small','Bot 7',14,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855913542,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,27,0),
(18,'small','Sysop',15,0,0,NULL,NULL,1714979289000,1797855913000,5,0,NULL,'{\"at\":1797855915087,\"assigned\":[\"sysop\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"block\",\"delete\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,5,0),
(19,'meta','Helper',16,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855914039,\"assigned\":[\"bot\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"bot\",\"edit\",\"read\"],\"globalBasis\":\"\",\"activityRead\":true}','|*|user|',0,10,0),
(20,'meta','Steward',17,0,0,NULL,NULL,1714979289000,1797855913000,5,0,NULL,'{\"at\":1797855914008,\"assigned\":[\"steward\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"centralauth-lock\",\"edit\",\"globalblock\",\"globalgroupmembership\",\"read\",\"suppressionlog\",\"userrights\",\"userrights-interwiki\"],\"globalBasis\":\"yCAARwTqV5QytLEh\",\"activityRead\":true}','|*|user|',0,2,0),
(21,'meta','Plain',18,0,0,NULL,NULL,NULL,NULL,5,0,NULL,'{\"at\":1797855914648,\"assigned\":[],\"automatic\":[\"*\",\"user\"],\"rights\":[\"edit\",\"read\"],\"globalBasis\":\"\"}','|*|user|',0,7,0),
(22,'small','Helper',16,0,0,NULL,NULL,1714979289000,NULL,5,0,NULL,'{\"at\":1797855915087,\"assigned\":[\"rollbacker\"],\"automatic\":[\"*\",\"user\"],\"rights\":[\"delete\",\"edit\",\"read\",\"rollback\"],\"globalBasis\":\"uJNYSWUW803YvIU3\",\"activityRead\":true}','|*|user|',0,11,0),
(23,'small','Plain',18,0,0,NULL,NULL,NULL,NULL,5,0,NULL,'{\"at\":1797855914883,\"assigned\":[],\"automatic\":[\"*\",\"user\"],\"rights\":[\"edit\",\"read\"],\"globalBasis\":\"\"}','|*|user|',0,8,0);
CREATE TABLE `activity_due` (
  `accountId` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `priority` tinyint(4) NOT NULL,
  PRIMARY KEY (`accountId`),
  KEY `activity_due_by_priority` (`priority`,`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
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
  `userId` int(11) DEFAULT NULL,
  `exemptWikis` mediumtext DEFAULT NULL,
  `remoteId` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `block_by_account` (`accountId`),
  KEY `block_by_range` (`wiki`,`rangeStart`,`rangeEnd`),
  KEY `block_by_wiki` (`wiki`,`id`),
  KEY `block_by_parent` (`parentId`),
  KEY `block_by_user` (`userId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `block` VALUES
(1,'books',7,NULL,NULL,NULL,NULL,2,'{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":true}','',1797855912477,NULL,NULL,NULL,NULL,NULL),
(2,'books',NULL,'198.51.100.0/24','4c6336400','4c63364ff',NULL,2,'{\"partial\":null,\"anonOnly\":true,\"allowOwnTalk\":true,\"preventAccountCreation\":true,\"preventEmail\":false,\"autoblock\":false}','',1797855912553,NULL,NULL,NULL,NULL,NULL),
(3,'books',NULL,'192.0.2.7','4c0000207','4c0000207',1,NULL,'{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":false}','',1797855912667,1797942312667,NULL,NULL,NULL,NULL),
(4,'small',12,NULL,NULL,NULL,NULL,18,'{\"partial\":null,\"anonOnly\":false,\"allowOwnTalk\":false,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":false}','',1797855913000,NULL,NULL,NULL,NULL,29);
CREATE TABLE `farm` (
  `id` int(11) NOT NULL,
  `revision` bigint(20) NOT NULL,
  `configRevision` bigint(20) NOT NULL,
  `writtenAt` bigint(20) NOT NULL,
  `centralWiki` varchar(64) DEFAULT NULL,
  `sharedNames` tinyint(4) NOT NULL,
  `discovery` text DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `farm` VALUES
(1,82,57,1797855915195,'meta',0,NULL);
CREATE TABLE `follower_lease` (
  `id` int(11) NOT NULL,
  `owner` varchar(64) NOT NULL,
  `heldUntil` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `follower_lease` VALUES
(1,'',0);
CREATE TABLE `global_group` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `global_group` VALUES
('global-sysop','{\"rights\":[\"delete\"],\"wikiSet\":\"Small wikis\",\"possibleSets\":[\"Small wikis\"]}'),
('steward','{\"rights\":[\"centralauth-lock\",\"globalblock\",\"globalgroupmembership\",\"suppressionlog\"],\"wikiSet\":null,\"possibleSets\":[null]}');
CREATE TABLE `global_user` (
  `id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  `locked` tinyint(4) NOT NULL,
  `hidden` tinyint(4) NOT NULL,
  `attestations` text DEFAULT NULL,
  `observedAt` bigint(20) DEFAULT NULL,
  `remoteId` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `user_by_name` (`name`),
  KEY `user_by_remote_id` (`remoteId`),
  KEY `user_by_staleness` (`observedAt`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `global_user` VALUES
(1,'Keeper',0,0,NULL,NULL,NULL),
(2,'Zoë',0,0,'[\"adult\"]',NULL,NULL),
(3,'New name',0,0,NULL,NULL,NULL),
(4,'Reader',0,0,NULL,NULL,NULL),
(5,'Vandal',0,0,NULL,NULL,NULL),
(6,'Rude',1,1,NULL,NULL,NULL),
(7,'Bot 0',0,0,NULL,1797855914490,12),
(8,'Bot 1',1,0,NULL,1797855914065,14),
(9,'Bot 2',0,0,NULL,1797855914490,16),
(10,'Bot 3',0,0,NULL,1797855914490,18),
(11,'Bot 4',0,0,NULL,1797855914490,20),
(12,'Bot 5',0,0,NULL,1797855914490,22),
(13,'Bot 6',0,0,NULL,1797855914490,24),
(14,'Bot 7',0,0,NULL,1797855914490,26),
(15,'Sysop',0,0,NULL,1797855914740,3),
(16,'Helper',0,0,NULL,1797855913883,9),
(17,'Steward',0,0,NULL,1797855913883,1),
(18,'Plain',0,0,NULL,1797855914627,6);
CREATE TABLE `group_request` (
  `id` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  `state` varchar(16) NOT NULL,
  `changes` mediumtext NOT NULL,
  `groupNames` mediumtext NOT NULL,
  `targetAccountId` int(11) DEFAULT NULL,
  `targetUserId` int(11) DEFAULT NULL,
  `requesterAccountId` int(11) DEFAULT NULL,
  `requesterUserId` int(11) DEFAULT NULL,
  `createdAt` bigint(20) NOT NULL,
  `openedAt` bigint(20) DEFAULT NULL,
  `closedAt` bigint(20) DEFAULT NULL,
  `logId` int(11) DEFAULT NULL,
  `claimedUntil` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  KEY `request_by_state` (`state`,`id`),
  KEY `request_by_wiki` (`wiki`,`id`),
  KEY `request_by_target_account` (`targetAccountId`),
  KEY `request_by_target_user` (`targetUserId`),
  KEY `request_by_requester_account` (`requesterAccountId`),
  KEY `request_by_requester_user` (`requesterUserId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `group_request` VALUES
(1,'books','OPEN','{\"add\":[{\"group\":\"sysop\"}],\"remove\":[]}','|sysop|',3,2,3,2,1797855912891,1797855912891,NULL,NULL,NULL),
(2,'books','NOMINATED','{\"add\":[{\"group\":\"sysop\"}],\"remove\":[]}','|sysop|',5,4,3,2,1797855913089,NULL,NULL,NULL,NULL),
(3,'books','APPROVED','{\"add\":[{\"group\":\"interface-admin\"}],\"remove\":[]}','|interface-admin|',4,3,4,3,1797855913129,1797855913129,1797855913174,25,NULL),
(4,'books','DECLINED','{\"add\":[{\"group\":\"bureaucrat\"}],\"remove\":[]}','|bureaucrat|',4,3,4,3,1797855913216,1797855913216,1797855913245,NULL,NULL),
(5,'books','WITHDRAWN','{\"add\":[{\"group\":\"bureaucrat\"}],\"remove\":[]}','|bureaucrat|',3,2,3,2,1797855913277,1797855913277,1797855913304,NULL,NULL),
(6,'board','OPEN','{\"add\":[{\"group\":\"bureaucrat\"}],\"remove\":[]}','|bureaucrat|',6,NULL,6,NULL,1797855913337,1797855913337,NULL,NULL,NULL),
(7,'small','OPEN','{\"add\":[{\"group\":\"bot\"}],\"remove\":[]}','|bot|',23,18,23,18,1797855914895,1797855914895,NULL,NULL,NULL),
(8,'small','APPROVED','{\"add\":[{\"group\":\"rollbacker\"}],\"remove\":[]}','|rollbacker|',22,16,22,16,1797855914985,1797855914985,1797855915111,42,NULL);
CREATE TABLE `history_due` (
  `accountId` int(11) NOT NULL,
  `wiki` varchar(64) NOT NULL,
  PRIMARY KEY (`accountId`),
  KEY `history_due_by_wiki` (`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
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
  `hiddenParts` tinyint(4) NOT NULL DEFAULT 0,
  PRIMARY KEY (`id`),
  UNIQUE KEY `log_by_source` (`loggedOn`,`sourceId`),
  KEY `log_by_time` (`at`),
  KEY `log_by_wiki` (`wiki`,`at`),
  KEY `log_by_performer_account` (`performerAccountId`),
  KEY `log_by_performer_user` (`performerUserId`),
  KEY `log_by_target_account` (`targetAccountId`),
  KEY `log_by_target_user` (`targetUserId`),
  KEY `log_by_kind` (`kind`,`at`),
  KEY `log_by_logged_on` (`loggedOn`,`at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `log_entry` VALUES
(1,1797855911953,'GROUPS','hub','hub','public','OPERATOR',NULL,NULL,1,1,NULL,'|steward|','Imported','{\"before\":[],\"after\":[{\"group\":\"steward\",\"expiresAt\":null}]}',NULL,0),
(2,1797855911953,'GROUPS','books','books','public','OPERATOR',NULL,NULL,2,1,NULL,'|bureaucrat|suppress|sysop|','Imported','{\"before\":[],\"after\":[{\"group\":\"bureaucrat\",\"expiresAt\":null},{\"group\":\"suppress\",\"expiresAt\":null},{\"group\":\"sysop\",\"expiresAt\":null}]}',NULL,0),
(3,1797855911953,'GROUPS','books','books','public','OPERATOR',NULL,NULL,4,3,NULL,'|bot|','Imported','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":null}]}',NULL,0),
(4,1797855911953,'GROUPS','board','board','public','OPERATOR',NULL,NULL,6,NULL,NULL,'|sysop|','Imported','{\"before\":[],\"after\":[{\"group\":\"sysop\",\"expiresAt\":null}]}',NULL,0),
(5,1797855911953,'GROUPS','books','books','public','OPERATOR',NULL,NULL,8,6,NULL,'|bot|','Imported','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":null}]}',NULL,0),
(6,1797855911953,'GROUPS','board','board','public','OPERATOR',NULL,NULL,9,NULL,NULL,'|bureaucrat|','Imported','{\"before\":[],\"after\":[{\"group\":\"bureaucrat\",\"expiresAt\":null}]}',NULL,0),
(7,1797855911953,'IMPORT','','','operator','OPERATOR',NULL,NULL,NULL,NULL,NULL,'||','','{\"configuration\":true,\"users\":6,\"accounts\":9,\"memberships\":9,\"blocks\":0,\"requests\":0}',NULL,0),
(8,1797855912300,'GROUPS','books','books','public','LOCAL',2,1,3,2,NULL,'|bot|','Ünï 😀 \\ \"','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":3786912000000}]}',NULL,0),
(9,1797855912360,'GROUPS','books','books','public','LOCAL',2,1,4,3,NULL,'|bot|','','{\"before\":[{\"group\":\"bot\",\"expiresAt\":null}],\"after\":[]}',NULL,0),
(10,1797855912408,'RENAME','','hub','public','GLOBAL',1,1,NULL,3,NULL,'||','','{\"from\":\"Old name\",\"to\":\"New name\"}',NULL,0),
(11,1797855912477,'BLOCK','books','books','public','LOCAL',2,1,7,5,NULL,'||','','{\"partial\":{\"namespaces\":[10],\"pages\":[\"0:Sun\"],\"actions\":[]},\"anonOnly\":false,\"allowOwnTalk\":true,\"preventAccountCreation\":false,\"preventEmail\":false,\"autoblock\":true,\"expiresAt\":null}',NULL,0),
(12,1797855912553,'BLOCK','books','books','public','LOCAL',2,1,NULL,NULL,'198.51.100.0/24','||','','{\"partial\":null,\"anonOnly\":true,\"allowOwnTalk\":true,\"preventAccountCreation\":true,\"preventEmail\":false,\"autoblock\":false,\"expiresAt\":null}',NULL,0),
(13,1797855912667,'AUTOBLOCK','books','books','operator','AUTOMATIC',NULL,NULL,7,5,NULL,'||','','{\"expiresAt\":1797942312667}',NULL,0),
(14,1797855912699,'LOCK','','hub','public','GLOBAL',1,1,NULL,6,NULL,'||','','{}',NULL,0),
(15,1797855912737,'HIDE','','hub','suppression','GLOBAL',1,1,NULL,6,NULL,'||','','{}',NULL,0),
(16,1797855912780,'ATTESTATION','','hub','attestation','GLOBAL',1,1,NULL,2,NULL,'||','','{\"added\":[\"adult\"],\"removed\":[]}',NULL,0),
(17,1797855912817,'GROUPS','books','books','public','LOCAL',2,1,5,4,NULL,'|bot|','In bulk','{\"before\":[],\"after\":[{\"group\":\"bot\",\"expiresAt\":null}]}',NULL,0),
(18,1797855912891,'REQUEST','books','books','public',NULL,3,2,3,2,NULL,'|sysop|','','{\"event\":\"MADE\",\"request\":1}',NULL,0),
(19,1797855912935,'REQUEST_COMMENT','books','books','public',NULL,5,4,3,2,NULL,'|sysop|','','{\"event\":\"COMMENTED\",\"request\":1,\"comment\":2}',NULL,0),
(20,1797855912970,'REQUEST_COMMENT','books','books','public',NULL,5,4,3,2,NULL,'|sysop|','','{\"event\":\"COMMENTED\",\"request\":1,\"comment\":3}',NULL,0),
(21,1797855913008,'REQUEST_COMMENT','books','books','public',NULL,4,3,3,2,NULL,'|sysop|','','{\"event\":\"COMMENTED\",\"request\":1,\"comment\":4}',NULL,0),
(22,1797855913055,'REQUEST_COMMENT','books','books','public',NULL,2,1,3,2,NULL,'|sysop|','','{\"event\":\"COMMENT_HIDDEN\",\"request\":1,\"comment\":4}',NULL,0),
(23,1797855913089,'REQUEST','books','books','public',NULL,3,2,5,4,NULL,'|sysop|','','{\"event\":\"MADE\",\"request\":2}',NULL,0),
(24,1797855913129,'REQUEST','books','books','public',NULL,4,3,4,3,NULL,'|interface-admin|','','{\"event\":\"MADE\",\"request\":3}',NULL,0),
(25,1797855913174,'GROUPS','books','books','public','LOCAL',2,1,4,3,NULL,'|interface-admin|','Trusted','{\"before\":[],\"after\":[{\"group\":\"interface-admin\",\"expiresAt\":3786912000000}]}',NULL,0),
(26,1797855913174,'REQUEST','books','books','public',NULL,2,1,4,3,NULL,'|interface-admin|','','{\"event\":\"APPROVED\",\"request\":3}',NULL,0),
(27,1797855913216,'REQUEST','books','books','public',NULL,4,3,4,3,NULL,'|bureaucrat|','','{\"event\":\"MADE\",\"request\":4}',NULL,0),
(28,1797855913245,'REQUEST','books','books','public',NULL,2,1,4,3,NULL,'|bureaucrat|','','{\"event\":\"DECLINED\",\"request\":4}',NULL,0),
(29,1797855913277,'REQUEST','books','books','public',NULL,3,2,3,2,NULL,'|bureaucrat|','','{\"event\":\"MADE\",\"request\":5}',NULL,0),
(30,1797855913304,'REQUEST','books','books','public',NULL,3,2,3,2,NULL,'|bureaucrat|','','{\"event\":\"WITHDRAWN\",\"request\":5}',NULL,0),
(31,1797855913337,'REQUEST','board','board','public',NULL,6,NULL,6,NULL,NULL,'|bureaucrat|','','{\"event\":\"MADE\",\"request\":6}',NULL,0),
(32,1797855913392,'WIKI','meta','meta','public','OPERATOR',NULL,NULL,NULL,NULL,'meta','||','','{\"connected\":true}',NULL,0),
(33,1797855913407,'WIKI','small','small','public','OPERATOR',NULL,NULL,NULL,NULL,'small','||','','{\"connected\":true}',NULL,0),
(34,1797855913000,'BLOCK','small','small','public','LOCAL',18,15,12,9,NULL,'||','Logged','{\"expiresAt\":null}',1,0),
(35,1789215913000,'GROUPS','small','meta','public','INTERWIKI',20,17,18,15,NULL,'|sysop|','Logged','{\"before\":[],\"after\":[{\"group\":\"sysop\",\"expiresAt\":null}]}',1,0),
(36,1796991913000,'GLOBAL_GROUPS','','meta','public','GLOBAL',20,17,NULL,16,NULL,'|global-sysop|','Logged','{\"before\":[],\"after\":[{\"group\":\"global-sysop\",\"expiresAt\":1797942313000}]}',2,0),
(37,1797855913000,'GLOBAL_BLOCK','','meta','public','GLOBAL',20,17,NULL,NULL,'203.0.113.0/24','||','Logged','{\"expiresAt\":null,\"anonOnly\":false,\"modified\":false}',3,0),
(38,1797855913000,'LOCK','','meta','public','GLOBAL',20,17,NULL,8,NULL,'||','Logged','{}',4,0),
(39,1797855914895,'REQUEST','small','small','public',NULL,23,18,23,18,NULL,'|bot|','','{\"event\":\"MADE\",\"request\":7}',NULL,0),
(40,1797855914940,'REQUEST_COMMENT','small','small','public',NULL,18,15,23,18,NULL,'|bot|','','{\"event\":\"COMMENTED\",\"request\":7,\"comment\":14}',NULL,0),
(41,1797855914985,'REQUEST','small','small','public',NULL,22,16,22,16,NULL,'|rollbacker|','','{\"event\":\"MADE\",\"request\":8}',NULL,0),
(42,1797855915000,'GROUPS','small','small','public','LOCAL',18,15,22,16,NULL,'|rollbacker|','Logged','{\"before\":[],\"after\":[{\"group\":\"rollbacker\",\"expiresAt\":null}]}',2,0),
(43,1797855915111,'REQUEST','small','small','public',NULL,18,15,22,16,NULL,'|rollbacker|','','{\"event\":\"APPROVED\",\"request\":8}',NULL,0);
CREATE TABLE `login_attempt` (
  `id` int(11) NOT NULL,
  `nameHash` varchar(64) NOT NULL,
  `callerHash` varchar(64) NOT NULL,
  `at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `login_by_name` (`nameHash`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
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
  `knownSince` bigint(20) DEFAULT NULL,
  `expiryUnknown` tinyint(4) NOT NULL DEFAULT 0,
  PRIMARY KEY (`id`),
  KEY `membership_by_holder` (`holderId`,`wiki`,`isOpen`,`groupName`,`expiresAt`),
  KEY `membership_by_group` (`wiki`,`groupName`,`isOpen`,`name`,`expiresAt`,`hidden`),
  KEY `membership_by_expiry` (`isOpen`,`expiresAt`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `membership` VALUES
(1,'hub',1,'Keeper',0,'steward',1,NULL,NULL,NULL,NULL,NULL,0),
(2,'books',2,'Keeper',0,'sysop',1,NULL,NULL,NULL,NULL,NULL,0),
(3,'books',2,'Keeper',0,'bureaucrat',1,NULL,NULL,NULL,NULL,NULL,0),
(4,'books',2,'Keeper',0,'suppress',1,NULL,NULL,NULL,NULL,NULL,0),
(5,'books',3,'Zoë',0,'sysop',0,1451606400000,NULL,1514764800000,NULL,NULL,0),
(6,'books',4,'New name',0,'bot',0,NULL,NULL,1797855912360,NULL,NULL,0),
(7,'board',6,'Reader',0,'sysop',1,NULL,NULL,NULL,NULL,NULL,0),
(8,'books',8,'Rude',1,'bot',1,NULL,NULL,NULL,NULL,NULL,0),
(9,'board',9,'Trustee',0,'bureaucrat',1,NULL,NULL,NULL,NULL,NULL,0),
(10,'books',3,'Zoë',0,'bot',1,1797855912300,3786912000000,NULL,NULL,NULL,0),
(11,'books',5,'Reader',0,'bot',1,1797855912817,NULL,NULL,NULL,NULL,0),
(12,'books',4,'New name',0,'interface-admin',1,1797855913174,3786912000000,NULL,NULL,NULL,0),
(13,'small',10,'Bot 0',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(14,'small',11,'Bot 1',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(15,'small',12,'Bot 2',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(16,'small',13,'Bot 3',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(17,'small',14,'Bot 4',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(18,'small',15,'Bot 5',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(19,'small',16,'Bot 6',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(20,'small',17,'Bot 7',0,'bot',1,NULL,NULL,NULL,NULL,1797855913542,0),
(22,'meta',19,'Helper',0,'bot',1,NULL,NULL,NULL,NULL,1797855913752,0),
(23,'meta',20,'Steward',0,'steward',1,NULL,NULL,NULL,NULL,1797855913752,0),
(24,'small',18,'Sysop',0,'sysop',1,1789215913000,NULL,NULL,NULL,NULL,0),
(25,'',17,'Steward',0,'steward',1,NULL,NULL,NULL,NULL,1797855913883,1),
(26,'',16,'Helper',0,'global-sysop',1,1796991913000,1797942313000,NULL,NULL,NULL,0),
(27,'small',22,'Helper',0,'rollbacker',1,1797855915000,NULL,NULL,NULL,NULL,0);
CREATE TABLE `migrations` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `timestamp` bigint(20) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci;
INSERT INTO `migrations` VALUES
(1,1797724800000,'Farm1797724800000'),
(2,1797811200000,'RealWikis1797811200000'),
(3,1797897600000,'LargeFarms1797897600000'),
(4,1797984000000,'RequestsAndCounts1797984000000');
CREATE TABLE `people_count` (
  `wiki` varchar(64) NOT NULL,
  `named` int(11) NOT NULL,
  `hiddenNamed` int(11) NOT NULL,
  `temporaryAccounts` int(11) NOT NULL,
  `hiddenTemporaryAccounts` int(11) NOT NULL,
  PRIMARY KEY (`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `people_count` VALUES
('',17,1,0,0),
('board',2,0,0,0),
('books',5,1,0,0),
('hub',1,0,0,0),
('meta',3,0,0,0),
('small',11,0,0,0);
CREATE TABLE `policy` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  `changedAt` bigint(20) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `policy` VALUES
('mediawiki','{\"groups\":{\"*\":{\"label\":\"Everyone\",\"description\":\"Visitors and accounts alike.\",\"rights\":[\"createaccount\",\"createpage\",\"createtalk\",\"edit\",\"editmyoptions\",\"editmyprivateinfo\",\"editmywatchlist\",\"read\",\"viewmyprivateinfo\",\"viewmywatchlist\",\"writeapi\"]},\"user\":{\"label\":\"Users\",\"description\":\"Everyone who is logged in.\",\"rights\":[\"applychangetags\",\"changetags\",\"createpage\",\"createtalk\",\"edit\",\"editcontentmodel\",\"editmyusercss\",\"editmyuserjs\",\"editmyuserjson\",\"editmyuserjsredirect\",\"minoredit\",\"move\",\"move-categorypages\",\"move-rootuserpages\",\"move-subpages\",\"movefile\",\"purge\",\"read\",\"reupload\",\"reupload-shared\",\"sendemail\",\"upload\",\"writeapi\"]},\"autoconfirmed\":{\"label\":\"Autoconfirmed users\",\"description\":\"Every account, until the wiki sets a threshold.\",\"rights\":[\"autoconfirmed\",\"editsemiprotected\"],\"implicit\":true,\"autopromote\":{\"all\":[{\"editCount\":0},{\"ageSeconds\":0}]}},\"bot\":{\"label\":\"Bots\",\"description\":\"Programs that edit quickly and quietly.\",\"rights\":[\"apihighlimits\",\"autoconfirmed\",\"autopatrol\",\"bot\",\"editsemiprotected\",\"nominornewtalk\",\"suppressredirect\",\"writeapi\"]},\"sysop\":{\"label\":\"Administrators\",\"description\":\"They delete, protect and block.\",\"rights\":[\"apihighlimits\",\"autoconfirmed\",\"autopatrol\",\"bigdelete\",\"block\",\"blockemail\",\"browsearchive\",\"createaccount\",\"delete\",\"deletechangetags\",\"deletedhistory\",\"deletedtext\",\"editinterface\",\"editprotected\",\"editsemiprotected\",\"editsitejson\",\"edituserjson\",\"import\",\"importupload\",\"ipblock-exempt\",\"managechangetags\",\"markbotedits\",\"mergehistory\",\"move\",\"move-categorypages\",\"move-rootuserpages\",\"move-subpages\",\"movefile\",\"noratelimit\",\"patrol\",\"protect\",\"reupload\",\"reupload-shared\",\"rollback\",\"suppressredirect\",\"unblockself\",\"undelete\",\"unwatchedpages\",\"upload\"]},\"interface-admin\":{\"label\":\"Interface administrators\",\"description\":\"They edit the code that runs in other people\'s browsers.\",\"rights\":[\"editinterface\",\"editsitecss\",\"editsitejs\",\"editsitejson\",\"editusercss\",\"edituserjs\",\"edituserjson\"]},\"bureaucrat\":{\"label\":\"Bureaucrats\",\"description\":\"They give and take every group.\",\"rights\":[\"noratelimit\",\"userrights\"]},\"suppress\":{\"label\":\"Suppressors\",\"description\":\"They hide revisions and names, from administrators too.\",\"rights\":[\"deletelogentry\",\"deleterevision\",\"hideuser\",\"suppressionlog\",\"suppressrevision\",\"viewsuppressed\"]}},\"protectionLevels\":[\"autoconfirmed\",\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]},\"rateLimits\":{\"edit\":{\"ip\":{\"count\":8,\"seconds\":60},\"newbie\":{\"count\":8,\"seconds\":60},\"user\":{\"count\":90,\"seconds\":60}},\"move\":{\"newbie\":{\"count\":2,\"seconds\":120},\"user\":{\"count\":8,\"seconds\":60}},\"upload\":{\"ip\":{\"count\":8,\"seconds\":60},\"newbie\":{\"count\":8,\"seconds\":60}},\"rollback\":{\"newbie\":{\"count\":5,\"seconds\":120},\"user\":{\"count\":10,\"seconds\":60}},\"sendemail\":{\"ip\":{\"count\":5,\"seconds\":86400},\"newbie\":{\"count\":5,\"seconds\":86400},\"user\":{\"count\":20,\"seconds\":86400}},\"purge\":{\"ip\":{\"count\":30,\"seconds\":60},\"user\":{\"count\":30,\"seconds\":60}}},\"blockTor\":false}',1797855911953),
('p','{\"extends\":\"mediawiki\",\"groups\":{\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\",\"centralauth-lock\",\"centralauth-rename\",\"centralauth-suppress\",\"globalgroupmembership\",\"manageattestations\"]}}}',1797855911953);
CREATE TABLE `receipt` (
  `id` varchar(64) NOT NULL,
  `requestHash` varchar(64) NOT NULL,
  `outcome` mediumtext NOT NULL,
  `createdAt` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `receipt_by_age` (`createdAt`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `receipt` VALUES
('c9919ca2971a86b0bb1467f5e79f0c48a2cf7302255ea571fe774053091c0eb6','270dd38bd2346304717abcb04fe7e8429c05602e0b7d85d49c16e8a57c8af2aa','{\"at\":1797855912817,\"changes\":[{\"wiki\":\"books\",\"user\":\"Reader\",\"add\":[{\"group\":\"bot\"}],\"remove\":[]},{\"wiki\":\"books\",\"user\":\"Nobody\",\"add\":[{\"group\":\"bot\"}],\"remove\":[]}],\"unplanned\":[],\"outcomes\":[{\"authority\":\"LOCAL\",\"memberships\":[{\"group\":\"bot\",\"expiresAt\":null}],\"changed\":true,\"wouldChange\":true,\"refusals\":[],\"warnings\":[],\"logged\":17},{\"authority\":null,\"memberships\":[],\"changed\":false,\"wouldChange\":false,\"refusals\":[{\"code\":\"UNKNOWN_USER\",\"message\":\"books has no account of that name.\"}],\"warnings\":[],\"logged\":17}]}',1797855912817);
CREATE TABLE `request_budget` (
  `id` int(11) NOT NULL,
  `spentUntil` bigint(20) NOT NULL,
  `callersUntil` bigint(20) NOT NULL,
  `pausedUntil` bigint(20) NOT NULL,
  `slowedUntil` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `request_budget` VALUES
(1,0,0,0,0);
CREATE TABLE `request_comment` (
  `id` int(11) NOT NULL,
  `requestId` int(11) NOT NULL,
  `kind` varchar(16) NOT NULL,
  `authorAccountId` int(11) DEFAULT NULL,
  `authorUserId` int(11) DEFAULT NULL,
  `at` bigint(20) NOT NULL,
  `body` text NOT NULL,
  `stance` varchar(16) DEFAULT NULL,
  `superseded` tinyint(4) NOT NULL,
  `hidden` tinyint(4) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `comment_by_request` (`requestId`,`kind`,`id`),
  KEY `comment_by_account` (`authorAccountId`),
  KEY `comment_by_user` (`authorUserId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `request_comment` VALUES
(1,1,'statement',3,2,1797855912891,'Once more 😀',NULL,0,0),
(2,1,'comment',5,4,1797855912935,'Too soon','OPPOSE',1,0),
(3,1,'comment',5,4,1797855912970,'Persuaded','SUPPORT',0,0),
(4,1,'comment',4,3,1797855913008,'A private detail',NULL,0,1),
(5,2,'statement',3,2,1797855913089,'A careful reader',NULL,0,0),
(6,3,'statement',4,3,1797855913129,'For gadgets',NULL,0,0),
(7,3,'closing',2,1,1797855913174,'Trusted',NULL,0,0),
(8,4,'statement',4,3,1797855913216,'',NULL,0,0),
(9,4,'closing',2,1,1797855913245,'Not yet',NULL,0,0),
(10,5,'statement',3,2,1797855913277,'',NULL,0,0),
(11,5,'closing',3,2,1797855913304,'By mistake',NULL,0,0),
(12,6,'statement',6,NULL,1797855913337,'For the minutes',NULL,0,0),
(13,7,'statement',23,18,1797855914895,'To fix links',NULL,0,0),
(14,7,'comment',18,15,1797855914940,'Useful','SUPPORT',0,0),
(15,8,'statement',22,16,1797855914985,'',NULL,0,0),
(16,8,'closing',18,15,1797855915111,'Good record',NULL,0,0);
CREATE TABLE `sync_state` (
  `wiki` varchar(64) NOT NULL,
  `syncedAt` bigint(20) DEFAULT NULL,
  `reconciledAt` bigint(20) DEFAULT NULL,
  `attemptedAt` bigint(20) DEFAULT NULL,
  `error` text DEFAULT NULL,
  `readUpTo` bigint(20) DEFAULT NULL,
  `leaseOwner` varchar(64) DEFAULT NULL,
  `leaseUntil` bigint(20) DEFAULT NULL,
  `confirmedAt` bigint(20) DEFAULT NULL,
  `setAside` text DEFAULT NULL,
  `pass` mediumtext DEFAULT NULL,
  `logBasis` text DEFAULT NULL,
  `logsReadAt` bigint(20) DEFAULT NULL,
  `usersDueAt` bigint(20) DEFAULT NULL,
  `doubtedAt` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`wiki`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `sync_state` VALUES
('meta',1797855915160,1797855913728,1797855915187,NULL,1797855915000,NULL,NULL,1797855913728,NULL,NULL,'{\"logs\":[\"groups\",\"globalGroups\",\"locks\",\"globalBlocks\"],\"wikis\":\"1acf729427bf36061f4a037a6e8bfb9f9b35504a4fa8cbd4898b02adb472f661\"}',1797855913728,NULL,NULL),
('small',1797855915128,1797855913463,1797855915157,NULL,1797855915000,NULL,NULL,1797855913463,NULL,NULL,'{\"logs\":[\"groups\",\"globalGroups\",\"locks\",\"globalBlocks\"],\"wikis\":null}',1797855913463,NULL,NULL);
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
  `origin` varchar(16) NOT NULL DEFAULT 'operator',
  `rights` mediumtext DEFAULT NULL,
  `parentId` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `token_by_hash` (`hash`),
  KEY `token_by_user` (`userId`),
  KEY `token_by_account` (`accountId`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `token` VALUES
(1,'9c4ceddfcfbb997a8de62eaea254f017d1109963087488e0a19b2e028f224da7',NULL,NULL,'',0,NULL,1797855911831,NULL,NULL,'operator',NULL,NULL),
(2,'502a50ed8905e4eda27d83b0e5962f05721ef531822395daa1ca07179367ed4a',1,NULL,'Keeper’s own',0,NULL,1797855912056,NULL,NULL,'operator',NULL,NULL),
(3,'876ea22a63a119bb9d0b60a7d681e6cb7a4fc07973fb4394d01df0b32e8edd98',2,NULL,'',0,NULL,1797855912061,NULL,NULL,'operator',NULL,NULL),
(4,'fc6f3675051eb73186ac08521f4acec2b9cedbcd375289ae862cff9e589c2e6b',4,NULL,'',0,NULL,1797855912072,NULL,NULL,'operator',NULL,NULL),
(5,'d759fd4ebb1fbd1806758f13e4ed8f924c413c8326b8f51a9080cc948fb43248',4,NULL,'Books only',0,'[\"books\"]',1797855912082,3786912000000,NULL,'operator',NULL,NULL),
(6,'c153da7d731f51700e7a70b38b930820106790d06334f26e107449f652e65a61',NULL,9,'',1,NULL,1797855912089,NULL,NULL,'operator',NULL,NULL),
(7,'484c0a45a742f73a7ad9cc04a9d50319260d985dc726e6d4b0edab89e3306bbf',2,NULL,'',0,NULL,1797855912097,NULL,1797855912106,'operator',NULL,NULL),
(8,'6a3b1977deaba9234e0f29e269ccb1246bba7b5176980c0d39b62965ddaf5d2b',1,NULL,'Blocking tool',0,'[\"books\"]',1797855912220,3786912000000,NULL,'holder','[\"block\",\"read\"]',2),
(9,'3d9dd0daffaaf9a84906f6606126826bf043bd713a03eae6370e3c9bbad97255',3,NULL,'',0,NULL,1797855912844,NULL,NULL,'operator',NULL,NULL),
(10,'6888b46dd0dfdd60d0153faf53a7e23c68ee84295143ba5b710d0048c18285ff',NULL,6,'',0,NULL,1797855913324,NULL,NULL,'operator',NULL,NULL),
(11,'f2426eaa6ecb4a5a5cb739a3f0ce6d0b2c370c9092eb8cad2f660f677543e4cb',18,NULL,'Sign-in on meta',0,NULL,1797855914662,1797870314000,NULL,'signIn','[\"edit\",\"read\"]',NULL),
(12,'cdc4bf4747a4b9fc597f4779ea5b0438cfed24131056e47dc85da3ae3fb79464',NULL,18,'Sign-in on small',0,NULL,1797855914762,1797870314000,NULL,'signIn','[\"block\",\"delete\",\"edit\",\"read\"]',NULL),
(13,'e957b28df9cd4d05c5cb8578621d0105001427bdb019eed972dd253cb12eab95',NULL,22,'',0,NULL,1797855914796,NULL,NULL,'operator',NULL,NULL);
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
  `listing` varchar(16) DEFAULT NULL,
  `loading` tinyint(4) NOT NULL DEFAULT 0,
  `revision` bigint(20) NOT NULL DEFAULT 0,
  PRIMARY KEY (`id`),
  KEY `wiki_by_revision` (`revision`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `wiki` VALUES
('board',NULL,'p','private',0,NULL,NULL,1797855911953,1797855911953,NULL,0,2),
('books',NULL,'p','public',0,NULL,NULL,1797855911953,1797855911953,NULL,0,2),
('hub',NULL,'p','public',0,NULL,NULL,1797855911953,1797855911953,NULL,0,2),
('meta','https://meta.example.org',NULL,'public',0,'http://127.0.0.1:45499/meta/api.php','{\"wikiId\":\"meta\",\"generator\":\"MediaWiki 1.43.9\",\"centralAuth\":true,\"policy\":{\"namespaces\":{},\"caseSensitiveNamespaces\":[],\"groups\":{\"*\":{\"rights\":[\"edit\",\"read\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"user\":{\"rights\":[],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"bot\":{\"rights\":[\"bot\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"rollbacker\":{\"rights\":[\"rollback\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"sysop\":{\"rights\":[\"block\",\"delete\"],\"add\":[\"rollbacker\",\"bot\"],\"remove\":[\"rollbacker\",\"bot\"],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false}},\"protectionLevels\":[\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]},\"implicitRights\":[\"changeemail\",\"confirmemail\",\"linkpurge\",\"mailpassword\",\"purge\",\"renderfile\",\"renderfile-nonstandard\",\"stashbasehtml\",\"stashedit\"]},\"logTypes\":[\"rights\",\"block\",\"renameuser\",\"gblrights\",\"globalauth\",\"gblrename\",\"gblblock\"],\"visibleRights\":null,\"script\":\"https://meta.example.org/w/index.php\",\"readOnly\":false,\"globalBlocking\":true,\"batchesGlobalUsers\":false,\"features\":[\"bgtargets\"],\"visitor\":{\"rights\":[\"edit\",\"read\"],\"mayRead\":true,\"mayCreate\":false},\"extensionsDecide\":[]}',1789215913000,1797855913392,NULL,0,57),
('small','https://small.example.org',NULL,'public',0,'http://127.0.0.1:45499/small/api.php','{\"wikiId\":\"small\",\"generator\":\"MediaWiki 1.43.9\",\"centralAuth\":true,\"policy\":{\"namespaces\":{},\"caseSensitiveNamespaces\":[],\"groups\":{\"*\":{\"rights\":[\"edit\",\"read\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"user\":{\"rights\":[],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":true},\"bot\":{\"rights\":[\"bot\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"rollbacker\":{\"rights\":[\"rollback\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"steward\":{\"rights\":[\"userrights\",\"userrights-interwiki\"],\"add\":[],\"remove\":[],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false},\"sysop\":{\"rights\":[\"block\",\"delete\"],\"add\":[\"rollbacker\",\"bot\"],\"remove\":[\"rollbacker\",\"bot\"],\"addSelf\":[],\"removeSelf\":[],\"implicit\":false}},\"protectionLevels\":[\"sysop\"],\"namespaceProtection\":{\"8\":[\"editinterface\"]},\"implicitRights\":[\"changeemail\",\"confirmemail\",\"linkpurge\",\"mailpassword\",\"purge\",\"renderfile\",\"renderfile-nonstandard\",\"stashbasehtml\",\"stashedit\"]},\"logTypes\":[\"rights\",\"block\",\"renameuser\",\"gblrights\",\"globalauth\",\"gblrename\",\"gblblock\"],\"visibleRights\":null,\"script\":\"https://small.example.org/w/index.php\",\"readOnly\":false,\"globalBlocking\":true,\"batchesGlobalUsers\":false,\"features\":[\"bgtargets\"],\"visitor\":{\"rights\":[\"edit\",\"read\"],\"mayRead\":true,\"mayCreate\":false},\"extensionsDecide\":[]}',1797855913000,1797855913407,NULL,0,42);
CREATE TABLE `wiki_set` (
  `name` varchar(255) NOT NULL,
  `document` mediumtext NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `wiki_set` VALUES
('Small wikis','{\"name\":\"Small wikis\",\"type\":\"opt-out\",\"wikis\":[\"meta\"]}');
CREATE TABLE `write_turn` (
  `id` int(11) NOT NULL,
  `owner` varchar(64) NOT NULL,
  `heldUntil` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `write_turn` VALUES
(1,'',0);
