# English Wikipedia's access levels in mid-2016, with Meta as the central wiki.
# The facts are those of the page "Wikipedia:User access levels" and Wikimedia's settings of the time.
# Put any other wiki under the policy `wikimedia-2016`.
format: 1
centralWiki: metawiki

wikis:
  - { id: enwiki, url: 'https://en.wikipedia.org', policy: enwiki-2016 }
  - { id: metawiki, url: 'https://meta.wikimedia.org', policy: metawiki-2016 }

policies:
  wikimedia-2016:
    groups:
      '*':
        label: Everyone
        description: Visitors, known by their address, and every account.
        rights: [abusefilter-log, abusefilter-log-detail, abusefilter-view, createaccount, createpage, createtalk, edit, read, writeapi]
      user:
        label: Registered users
        description: Everyone who is logged in.
        rights: [collectionsaveasuserpage, createpage, editmyusercss, editmyuserjs, minoredit, move-categorypages, move-rootuserpages, purge, reupload-own, sendemail]
      autoconfirmed:
        label: Autoconfirmed users
        description: Accounts that are no longer new. Judged afresh on every check.
        implicit: true
        autopromote: { all: [{ ageSeconds: 345600 }, &throughTor { any: [{ viaTor: false }, { all: [{ editCount: 100 }, { ageSeconds: 7776000 }] }] }] }
        rights: [autoconfirmed, collectionsaveascommunitypage, editsemiprotected, move, reupload, skipcaptcha, upload]
      confirmed:
        label: Confirmed users
        description: New accounts that are spared the wait for autoconfirmation.
        inherits: autoconfirmed
      bot:
        label: Bots
        description: Approved programs, whose edits stay out of recent changes.
        rights: [apihighlimits, autoconfirmed, autopatrol, bot, editsemiprotected, ipblock-exempt, nominornewtalk, noratelimit, skipcaptcha, suppressredirect]
      sysop:
        label: Administrators
        description: Chosen by the community to delete, protect and block.
        discussionSeconds: &sevenDays 604800
        rights: [abusefilter-revert, apihighlimits, autoconfirmed, autopatrol, block, blockemail, browsearchive, collectionsaveascommunitypage, delete, deletedhistory, deletedtext, deleterevision, editinterface, editprotected, editsemiprotected, editsitecss, editsitejs, editusercss, edituserjs, import, ipblock-exempt, markbotedits, massmessage, move, move-subpages, movefile, noratelimit, override-antispoof, patrol, protect, proxyunbannable, reupload, rollback, skipcaptcha, suppressredirect, tboverride, undelete, unwatchedpages, upload]
        add: [ipblock-exempt]
        remove: [ipblock-exempt]
      bureaucrat:
        label: Bureaucrats
        description: They appoint administrators, bureaucrats and bots. The group does not make one an administrator.
        discussionSeconds: *sevenDays
        rights: [move-subpages, noratelimit, suppressredirect, tboverride]
        add: [bot, bureaucrat, sysop]
        remove: [bot]
      accountcreator:
        label: Account creators
        description: They create accounts for others, past the daily limit and the name filters.
        rights: [createaccount, noratelimit, override-antispoof, tboverride-account]
      ipblock-exempt:
        label: IP block exemptions
        description: They edit from blocked addresses, and through Tor.
        rights: [ipblock-exempt, torunblocked]
      checkuser:
        label: CheckUsers
        description: They see which addresses an account has used.
        rights: [checkuser, checkuser-log]
        requires: &identified { all: [{ attested: adult }, { attested: confidentiality-agreement }] }
      oversight:
        label: Oversighters
        description: They hide revisions and names from everyone else, administrators included.
        rights: [deleterevision, hideuser, oversight, suppressionlog, suppressrevision]
        requires: *identified
      import:
        label: Importers
        description: They bring in pages from other wikis or from XML files.
        rights: [import, importupload]
      transwiki:
        label: Transwiki importers
        description: They bring in pages from other wikis of the farm.
        rights: [import]
    protectionLevels: [autoconfirmed, sysop]
    namespaceProtection: { '8': [editinterface] }
    namespaces: { '828': [Module], '829': [Module talk] }
    bigDeleteRevisions: 5000
    blockTor: true
    captchaForLinks: true
    rateLimits:
      edit: { ip: { count: 8, seconds: 60 }, newbie: { count: 8, seconds: 60 } }
      createpage: { ip: { count: 8, seconds: 60 }, newbie: { count: 8, seconds: 60 } }
      move: { user: { count: 8, seconds: 60 } }
      rollback: { user: { count: 10, seconds: 60 } }
      createaccount: { ip-all: { count: 6, seconds: 86400 } }
    rights:
      abusefilter-log: { label: "Read the abuse log", description: "See which edits set off a filter." }
      abusefilter-log-detail: { label: "Read abuse log details", description: "See the full record of an edit that set off a filter." }
      abusefilter-modify: { label: "Change edit filters", description: "Write, alter and retire filters." }
      abusefilter-revert: { label: "Undo a filter", description: "Reverse everything that one filter has done." }
      abusefilter-view: { label: "Read edit filters", description: "See the rules of public filters." }
      apihighlimits: { label: "Large API batches", description: "Get 5,000 records a request instead of 500." }
      autoconfirmed: { label: "Not a newcomer", description: "Escape the limits that apply to new accounts." }
      autopatrol: { label: "Own pages patrolled", description: "Have one's work marked as checked without a patroller." }
      autoreview: { label: "Own edits accepted", description: "Edit a page under pending changes without waiting for review." }
      bigdelete: { label: "Delete long histories", description: "Delete a page that has more than 5,000 revisions." }
      block: { label: "Block", description: "Stop an account, an address or a range from editing." }
      blockemail: { label: "Block e-mail", description: "Make a block stop e-mail too." }
      bot: { label: "Edit as a bot", description: "Keep one's edits out of recent changes and watchlists." }
      browsearchive: { label: "Search deleted pages", description: "Find deleted pages by title." }
      centralauth-createlocal: { label: "Create local accounts", description: "Give a global user an account on a wiki that they have not visited." }
      centralauth-lock: { label: "Lock users", description: "Shut a user out of every wiki." }
      centralauth-rename: { label: "Rename globally", description: "Change a user's name on every wiki at once." }
      centralauth-suppress: { label: "Hide users globally", description: "Remove a name from every list and log of the farm." }
      checkuser: { label: "Check addresses", description: "Match accounts with the addresses that they edited from." }
      checkuser-log: { label: "Read the CheckUser log", description: "See who checked whom." }
      collectionsaveascommunitypage: { label: "Save community books", description: "Store a collection of articles in the Book namespace." }
      collectionsaveasuserpage: { label: "Save own books", description: "Store a collection of articles under one's user page." }
      createaccount: { label: "Create accounts", description: "Register oneself or someone else." }
      createpage: { label: "Create pages", description: "Start a page outside the talk namespaces." }
      createtalk: { label: "Create talk pages", description: "Start a discussion page." }
      delete: { label: "Delete", description: "Remove a page of up to 5,000 revisions from view." }
      deletedhistory: { label: "List deleted revisions", description: "See who wrote deleted revisions and when, without their text." }
      deletedtext: { label: "Read deleted revisions", description: "See what deleted revisions said." }
      deleterevision: { label: "Delete revisions", description: "Hide or restore the text, summary or author of single revisions." }
      edit: { label: "Edit", description: "Change any page that is not protected." }
      editinterface: { label: "Edit the interface", description: "Change the messages in the MediaWiki namespace." }
      editmyusercss: { label: "Edit own CSS", description: "Change one's personal style sheets." }
      editmyuserjs: { label: "Edit own JavaScript", description: "Change one's personal scripts." }
      editprotected: { label: "Edit fully protected pages", description: "Change pages that are limited to administrators." }
      editsemiprotected: { label: "Edit semi-protected pages", description: "Change pages that are closed to visitors and new accounts." }
      editsitecss: { label: "Edit site CSS", description: "Change the style sheets that every reader loads." }
      editsitejs: { label: "Edit site JavaScript", description: "Change the scripts that every reader runs." }
      editusercss: { label: "Edit others' CSS", description: "Change another user's style sheets." }
      edituserjs: { label: "Edit others' JavaScript", description: "Change another user's scripts." }
      globalblock: { label: "Block globally", description: "Block an account or an address on every public wiki." }
      globalblock-exempt: { label: "Bypass global blocks", description: "Edit from an address that is globally blocked." }
      globalblock-whitelist: { label: "Turn global blocks off", description: "Let a globally blocked target edit one wiki." }
      globalgroupmembership: { label: "Change global memberships", description: "Add users to global groups and remove them." }
      globalgrouppermissions: { label: "Define global groups", description: "Set the rights of global groups, and their wiki sets." }
      hideuser: { label: "Hide users", description: "Remove a name from one wiki's lists and logs." }
      import: { label: "Import from wikis", description: "Copy a page with its history from another wiki." }
      importupload: { label: "Import from files", description: "Load pages with their history from an XML file." }
      ipblock-exempt: { label: "Pass address blocks", description: "Edit while one's address or range is blocked or autoblocked." }
      manageattestations: { label: "Manage attestations", description: "Record and read what is attested of a user. A right of the gateway, not of MediaWiki." }
      markbotedits: { label: "Roll back quietly", description: "Keep rollbacks out of recent changes." }
      massmessage: { label: "Send mass messages", description: "Post one message to many talk pages." }
      minoredit: { label: "Mark edits minor", description: "Flag an edit as too small to need a look." }
      move: { label: "Move", description: "Give a page another title." }
      move-categorypages: { label: "Move categories", description: "Give a category page another title." }
      move-rootuserpages: { label: "Move user pages", description: "Give a main user page another title." }
      move-subpages: { label: "Move subpages", description: "Take a page's subpages along when moving it." }
      movefile: { label: "Move files", description: "Give a file another name." }
      nominornewtalk: { label: "Post quietly", description: "Make minor edits to talk pages without alerting their owners." }
      noratelimit: { label: "No rate limits", description: "Act as often as one likes." }
      override-antispoof: { label: "Allow look-alike names", description: "Create an account whose name resembles another." }
      oversight: { label: "Read oversighted revisions", description: "See revisions that were hidden for good." }
      patrol: { label: "Patrol", description: "Mark other people's new pages as checked." }
      protect: { label: "Protect", description: "Set and lift the protection of pages." }
      proxyunbannable: { label: "Pass the proxy blocker", description: "Has no effect where Tor is blocked by other means, as here." }
      purge: { label: "Purge", description: "Refresh a page's cache without being asked to confirm." }
      read: { label: "Read", description: "View pages." }
      renameuser: { label: "Rename accounts", description: "Change an account's name." }
      reupload: { label: "Overwrite files", description: "Upload a new version of any unprotected file." }
      reupload-own: { label: "Overwrite own files", description: "Upload a new version of a file that one uploaded." }
      rollback: { label: "Roll back", description: "Undo all of the last editor's consecutive edits in one step." }
      sendemail: { label: "Send e-mail", description: "Write to another user through the wiki, from a confirmed address." }
      skipcaptcha: { label: "Skip the CAPTCHA", description: "Add external links without proving that one is human." }
      suppressionlog: { label: "Read the suppression log", description: "See what was hidden, and by whom." }
      suppressredirect: { label: "Move without a redirect", description: "Leave nothing behind at a page's old title." }
      suppressrevision: { label: "Suppress revisions", description: "Hide revisions from administrators as well." }
      tboverride: { label: "Pass the title blacklist", description: "Create and edit pages with forbidden titles, such as edit notices." }
      tboverride-account: { label: "Pass the name blacklist", description: "Create accounts with forbidden names." }
      torunblocked: { label: "Edit through Tor", description: "Edit from a Tor exit node." }
      undelete: { label: "Undelete", description: "Restore a deleted page, or some of its revisions." }
      unwatchedpages: { label: "List unwatched pages", description: "See the pages that nobody watches." }
      upload: { label: "Upload", description: "Add a new file." }
      userrights: { label: "Change any group", description: "Give and take every assignable group on the wiki." }
      userrights-interwiki: { label: "Change groups on other wikis", description: "Use one's authority on the central wiki for any public wiki." }
      writeapi: { label: "Write through the API", description: "Make changes with a program." }

  enwiki-2016:
    extends: wikimedia-2016
    namespaces:
      '4': [Wikipedia, WP]
      '5': [Wikipedia talk, WT]
      '100': [Portal]
      '101': [Portal talk]
      '108': [Book]
      '109': [Book talk]
      '118': [Draft]
      '119': [Draft talk]
      '446': [Education Program]
      '447': [Education Program talk]
      '710': [TimedText]
      '711': [TimedText talk]
    groups:
      '*':
        addRights: [ep-enroll]
        removeRights: [createpage]
      user:
        addRights: [ep-bereviewer]
      autoconfirmed:
        description: Accounts with 4 days and 10 edits, or 90 days and 100 edits through Tor. Judged afresh on every check.
        autopromote: { all: [{ editCount: 10 }, { ageSeconds: 345600 }, *throughTor] }
        addRights: [autoreview, patrol]
      extendedconfirmed:
        label: Extended confirmed users
        description: Given once, on the first edit after 30 days and 500 edits. Once removed, it does not come back by itself.
        autopromoteOnce: { all: [{ editCount: 500 }, { ageSeconds: 2592000 }, { none: [{ inGroups: [sysop] }, { inGroups: [bot] }] }] }
        rights: [extendedconfirmed]
      bot:
        addRights: [extendedconfirmed]
      sysop:
        addRights: [autoreview, ep-addstudent, ep-becampus, ep-beinstructor, ep-beonline, ep-bereviewer, ep-bulkdelcourses, ep-bulkdelorgs, ep-campus, ep-course, ep-enroll, ep-instructor, ep-online, ep-org, ep-remarticle, ep-remreviewer, ep-remstudent, ep-token, extendedconfirmed, review, templateeditor]
        add: &bySysops [abusefilter, accountcreator, autoreviewer, confirmed, epcampus, epcoordinator, epinstructor, eponline, extendedconfirmed, extendedmover, filemover, ipblock-exempt, massmessage-sender, reviewer, rollbacker, templateeditor]
        remove: *bySysops
      bureaucrat:
        add: [accountcreator, bot, bureaucrat, filemover, flow-bot, reviewer, sysop]
        remove: [accountcreator, bot, filemover, flow-bot, ipblock-exempt, reviewer, sysop]
      reviewer:
        label: Pending changes reviewers
        description: They accept or reject edits that are held for review.
        rights: [patrol, review]
      rollbacker:
        label: Rollbackers
        description: They undo vandalism in one step.
        rights: [rollback]
      autoreviewer: &autoreviewer
        label: Autopatrolled users
        description: Trusted authors, whose new pages need no patroller.
        rights: [autopatrol]
      filemover:
        label: File movers
        description: They rename files.
        rights: [movefile]
      extendedmover:
        label: Page movers
        description: They move pages together with their subpages, and without leaving redirects.
        rights: [move, move-subpages, suppressredirect]
      templateeditor:
        label: Template editors
        description: They edit protected templates and modules, and edit notices.
        rights: [tboverride, templateeditor]
      abusefilter:
        label: Edit filter managers
        description: They write edit filters. Administrators can join, but are not in it by default.
        rights: [abusefilter-modify]
      massmessage-sender: &massmessage
        label: Mass message senders
        description: They post one message to many talk pages.
        rights: [massmessage]
      checkuser:
        addRights: [browsearchive, deletedhistory, deletedtext]
        requires: &vetted { all: [{ attested: adult }, { attested: confidentiality-agreement }, { attested: arbcom-approval }, { attested: adminship-process }] }
      oversight:
        addRights: [browsearchive, deletedhistory, deletedtext]
        requires: *vetted
      researcher:
        label: Researchers
        description: Approved by the Foundation to search deleted pages and list their revisions, but not to read them.
        rights: [apihighlimits, browsearchive, deletedhistory]
      founder:
        label: Founder
        description: Gives and takes any group on this wiki, in this wiki's own log.
        rights: [userrights]
      flow-bot:
        label: Flow bots
        description: Programs that maintain structured discussions. The group grants none of the rights described here.
      epcoordinator:
        label: Course coordinators
        description: They run the education programme, and appoint its instructors and volunteers.
        rights: [ep-addstudent, ep-becampus, ep-beinstructor, ep-beonline, ep-bulkdelcourses, ep-campus, ep-course, ep-instructor, ep-online, ep-org, ep-remarticle, ep-remreviewer, ep-remstudent, ep-token]
        add: &byCoordinators [epcampus, epinstructor, eponline]
        remove: *byCoordinators
      epinstructor:
        label: Course instructors
        description: They teach a course whose students edit the wiki.
        rights: [ep-beinstructor, ep-course, ep-org, ep-remarticle, ep-remstudent, ep-token]
      eponline:
        label: Course online volunteers
        description: They help a course's students on the wiki.
        rights: [ep-beonline, ep-course, ep-org, ep-remarticle, ep-token]
      epcampus:
        label: Course campus volunteers
        description: They help a course's students in person.
        rights: [ep-becampus, ep-course, ep-org, ep-remarticle, ep-token]
    protectionLevels: [autoconfirmed, extendedconfirmed, templateeditor, sysop]
    protectionLevelNamespaces: { templateeditor: [10, 828] }
    rateLimits:
      createpage: { newbie: { count: 8, seconds: 60 } }
      rollback: { user: { count: 10, seconds: 60 }, rollbacker: { count: 100, seconds: 60 } }
    rights:
      ep-addstudent: { label: "Add students", description: "Put someone on a course." }
      ep-becampus: { label: "Be a campus volunteer", description: "Join or leave a course as its campus volunteer." }
      ep-beinstructor: { label: "Be an instructor", description: "Join or leave a course as its instructor." }
      ep-beonline: { label: "Be an online volunteer", description: "Join or leave a course as its online volunteer." }
      ep-bereviewer: { label: "Review course articles", description: "Sign up or withdraw as reviewer of a student's article." }
      ep-bulkdelcourses: { label: "Delete many courses", description: "Remove several courses in one step." }
      ep-bulkdelorgs: { label: "Delete many institutions", description: "Remove several institutions in one step." }
      ep-campus: { label: "Assign campus volunteers", description: "Choose who helps a course in person." }
      ep-course: { label: "Manage courses", description: "Create and change course pages." }
      ep-enroll: { label: "Enrol", description: "Join a course as a student." }
      ep-instructor: { label: "Assign instructors", description: "Choose who teaches a course." }
      ep-online: { label: "Assign online volunteers", description: "Choose who helps a course online." }
      ep-org: { label: "Manage institutions", description: "Create and change institution pages." }
      ep-remarticle: { label: "Unassign articles", description: "Take an article off a student's list." }
      ep-remreviewer: { label: "Unassign reviewers", description: "Take a reviewer off a student's article." }
      ep-remstudent: { label: "Remove students", description: "Take someone off a course." }
      ep-token: { label: "Read enrolment codes", description: "See the code that admits students to a course." }
      extendedconfirmed: { label: "Edit 30/500 pages", description: "Change pages under extended confirmed protection." }
      review: { label: "Review pending changes", description: "Accept or reject edits that are held for review." }
      templateeditor: { label: "Edit protected templates", description: "Change templates and modules under template protection." }

  # From here a steward can change, on any public wiki, each group that this policy has too.
  metawiki-2016:
    extends: wikimedia-2016
    namespaces: { '4': [Meta], '5': [Meta talk] }
    groups:
      steward:
        label: Stewards
        description: Elected to change groups on any public wiki, where nobody local can.
        rights: [noratelimit, userrights, userrights-interwiki]
      autoreviewer: *autoreviewer
      massmessage-sender: *massmessage

globalGroups:
  steward:
    label: Stewards
    description: An administrator's tools on every public wiki, and the care of global users and groups.
    rights: [abusefilter-revert, apihighlimits, autoconfirmed, autopatrol, autoreview, bigdelete, block, blockemail, browsearchive, centralauth-createlocal, centralauth-lock, centralauth-rename, centralauth-suppress, collectionsaveascommunitypage, delete, deletedhistory, deletedtext, deleterevision, editinterface, editprotected, editsemiprotected, editsitecss, editsitejs, editusercss, edituserjs, extendedconfirmed, globalblock, globalblock-exempt, globalblock-whitelist, globalgroupmembership, globalgrouppermissions, import, importupload, ipblock-exempt, manageattestations, markbotedits, massmessage, move, move-subpages, movefile, noratelimit, override-antispoof, patrol, protect, proxyunbannable, renameuser, reupload, review, rollback, skipcaptcha, suppressredirect, tboverride, templateeditor, undelete, unwatchedpages, upload]
  global-rollbacker:
    label: Global rollbackers
    description: They undo vandalism on every public wiki.
    rights: [autopatrol, markbotedits, noratelimit, rollback, suppressredirect]
  global-renamer:
    label: Global renamers
    description: They rename users.
    rights: [centralauth-rename, renameuser]
  ombudsman:
    label: Ombudsmen
    description: They look into complaints about the use of private data.
    rights: [browsearchive, checkuser, checkuser-log, deletedhistory, deletedtext]
  global-interface-editor:
    label: Global interface editors
    description: They maintain messages, scripts and styles on every public wiki.
    rights: [editinterface, editsitecss, editsitejs, editusercss, edituserjs]
  staff:
    label: Staff
    description: Foundation employees, who can change any group and who record who has signed what.
    rights: [manageattestations, userrights, userrights-interwiki]
  sysadmin:
    label: System administrators
    description: Those who run the servers, and can change any group.
    rights: [userrights, userrights-interwiki]
  founder:
    label: Founder
    description: Sees deleted material on every public wiki, and changes nothing.
    rights: [browsearchive, deletedhistory, deletedtext]
