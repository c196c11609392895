// The columns of CentralAuth's and GlobalBlocking's tables that a replica is read for, for the tests and the benchmark.
const NAME = 'VARBINARY(255) NOT NULL';

const CENTRAL_TABLES = {
  globaluser: `gu_id INT PRIMARY KEY, gu_name ${NAME} UNIQUE, gu_locked TINYINT NOT NULL, gu_hidden_level INT NOT NULL`,
  localuser: `lu_wiki ${NAME}, lu_name ${NAME}, PRIMARY KEY (lu_wiki, lu_name), KEY (lu_name, lu_wiki)`,
  global_user_groups: `gug_user INT, gug_group ${NAME}, gug_expiry VARBINARY(14), PRIMARY KEY (gug_user, gug_group), KEY (gug_group)`,
  global_group_permissions: `ggp_group ${NAME}, ggp_permission ${NAME}, PRIMARY KEY (ggp_group, ggp_permission)`,
  global_group_restrictions: `ggr_group ${NAME} PRIMARY KEY, ggr_set INT NOT NULL`,
  wikiset: `ws_id INT PRIMARY KEY, ws_name ${NAME}, ws_type ENUM('optin', 'optout'), ws_wikis BLOB NOT NULL`,
  globalblocks: `gb_id INT PRIMARY KEY, gb_address ${NAME}, gb_target_central_id INT NOT NULL, gb_by_central_id INT,
    gb_reason TINYBLOB NOT NULL, gb_timestamp BINARY(14) NOT NULL, gb_expiry VARBINARY(14) NOT NULL, gb_anon_only TINYINT NOT NULL,
    gb_create_account TINYINT NOT NULL, gb_autoblock_parent_id INT NOT NULL, gb_range_start ${NAME}, gb_range_end ${NAME}`,
};

module.exports = { CENTRAL_TABLES };
