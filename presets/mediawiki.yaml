# The groups and limits of a new MediaWiki 1.39, as a policy to use or extend:
#
#   policies:
#     ours: { extends: mediawiki, groups: { '*': { removeRights: [edit] } } }
format: 1
policies:
  mediawiki:
    groups:
      '*':
        label: Everyone
        description: Visitors and accounts alike.
        rights: [createaccount, createpage, createtalk, edit, editmyoptions, editmyprivateinfo, editmywatchlist, read, viewmyprivateinfo, viewmywatchlist, writeapi]
      user:
        label: Users
        description: Everyone who is logged in.
        rights: [applychangetags, changetags, createpage, createtalk, edit, editcontentmodel, editmyusercss, editmyuserjs, editmyuserjson, editmyuserjsredirect, minoredit, move, move-categorypages, move-rootuserpages, move-subpages, movefile, purge, read, reupload, reupload-shared, sendemail, upload, writeapi]
      autoconfirmed:
        label: Autoconfirmed users
        description: Every account, until the wiki sets a threshold.
        implicit: true
        autopromote: { all: [{ editCount: 0 }, { ageSeconds: 0 }] }
        rights: [autoconfirmed, editsemiprotected]
      bot:
        label: Bots
        description: Programs that edit quickly and quietly.
        rights: [apihighlimits, autoconfirmed, autopatrol, bot, editsemiprotected, nominornewtalk, suppressredirect, writeapi]
      sysop:
        label: Administrators
        description: They delete, protect and block.
        rights: [apihighlimits, autoconfirmed, autopatrol, bigdelete, block, blockemail, browsearchive, createaccount, delete, deletechangetags, deletedhistory, deletedtext, editinterface, editprotected, editsemiprotected, editsitejson, edituserjson, import, importupload, ipblock-exempt, managechangetags, markbotedits, mergehistory, move, move-categorypages, move-rootuserpages, move-subpages, movefile, noratelimit, patrol, protect, reupload, reupload-shared, rollback, suppressredirect, unblockself, undelete, unwatchedpages, upload]
      interface-admin:
        label: Interface administrators
        description: They edit the code that runs in other people's browsers.
        rights: [editinterface, editsitecss, editsitejs, editsitejson, editusercss, edituserjs, edituserjson]
      bureaucrat:
        label: Bureaucrats
        description: They give and take every group.
        rights: [noratelimit, userrights]
      suppress:
        label: Suppressors
        description: They hide revisions and names, from administrators too.
        rights: [deletelogentry, deleterevision, hideuser, suppressionlog, suppressrevision, viewsuppressed]
    protectionLevels: [autoconfirmed, sysop]
    namespaceProtection: { '8': [editinterface] }
    blockTor: false
    rateLimits:
      edit: { ip: { count: 8, seconds: 60 }, newbie: { count: 8, seconds: 60 }, user: { count: 90, seconds: 60 } }
      move: { newbie: { count: 2, seconds: 120 }, user: { count: 8, seconds: 60 } }
      upload: { ip: { count: 8, seconds: 60 }, newbie: { count: 8, seconds: 60 } }
      rollback: { newbie: { count: 5, seconds: 120 }, user: { count: 10, seconds: 60 } }
      sendemail: { ip: { count: 5, seconds: 86400 }, newbie: { count: 5, seconds: 86400 }, user: { count: 20, seconds: 86400 } }
      purge: { ip: { count: 30, seconds: 60 }, user: { count: 30, seconds: 60 } }
