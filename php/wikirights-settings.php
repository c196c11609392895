<?php
/**
 * Prints the settings that a wiki's API hides, as a wikirights farm file. It changes nothing.
 *
 * From MediaWiki's folder, or with MW_INSTALL_PATH set to it:
 *   php wikirights-settings.php [--wiki DATABASE] [--id ID] > settings.json
 */

use MediaWiki\MediaWikiServices;

require_once ( getenv( 'MW_INSTALL_PATH' ) ?: getcwd() ) . '/maintenance/Maintenance.php';

class WikirightsSettings extends Maintenance {
	/** Whom a rate limit can name besides a group, where a policy has no such subject. */
	private const OTHER_RATE_SUBJECTS = [ '&can-bypass', 'anon', 'subnet', 'subnet-all', 'user-global' ];

	public function __construct() {
		parent::__construct();
		$this->addDescription( 'Prints the settings that the API hides, as a wikirights farm file.' );
		$this->addOption( 'id', "The wiki's id in the gateway, if that is not its database name.", false, true );
	}

	public function execute() {
		$prefix = $this->setting( 'DBprefix' );
		$id = $this->getOption( 'id', $this->setting( 'DBname' ) . ( $prefix ? "-$prefix" : '' ) );
		$policy = [ 'groups' => (object)$this->groups() ] + $this->pageRules() + $this->blockRules() + $this->otherRules();
		$file = [
			'format' => 1,
			'policies' => [ "$id-settings" => $policy ],
			'wikis' => [ [ 'id' => $id, 'policy' => "$id-settings" ] ],
		];
		foreach ( $this->setting( 'CentralAuthAutomaticGlobalGroups', [] ) as $given ) {
			foreach ( (array)$given as $group ) {
				$file['globalGroups'][$group] = [ 'automatic' => true ];
			}
		}
		$this->noteWhatIsNotModelled();
		echo json_encode( $file, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE ), "\n";
	}

	private function setting( string $name, $otherwise = null ) {
		$config = $this->getConfig();
		return $config->has( $name ) ? $config->get( $name ) : $otherwise;
	}

	private function leftOut( string $what ): void {
		fwrite( STDERR, "Left out: $what.\n" );
	}

	/** PHP turns a key such as "2024" into a number. */
	private function names( $list ): array {
		return array_values( array_map( 'strval', $list ?: [] ) );
	}

	private function groups(): array {
		$groups = [];
		foreach ( $this->setting( 'RevokePermissions', [] ) as $group => $rights ) {
			$groups[$group]['revokes'] = $this->names( array_keys( array_filter( $rights ) ) );
		}
		foreach ( $this->setting( 'GroupInheritsPermissions', [] ) as $group => $parent ) {
			$groups[$group]['inherits'] = (string)$parent;
		}
		$rules = [
			'autopromote' => $this->setting( 'Autopromote', [] ),
			'autopromoteOnce' => $this->setting( 'AutopromoteOnce', [] )['onEdit'] ?? [],
		];
		foreach ( $this->setting( 'RestrictedGroups', [] ) as $group => $restriction ) {
			if ( $restriction['canBeIgnored'] ?? false ) {
				$this->leftOut( "the restrictions on $group, which some performers may ignore" );
				continue;
			}
			$rules['requires'][$group] = $restriction['memberConditions'] ?? [];
			$rules['performerRequires'][$group] = $restriction['updaterConditions'] ?? [];
		}
		foreach ( $rules as $key => $byGroup ) {
			foreach ( array_filter( $byGroup ) as $group => $rule ) {
				$condition = $this->condition( $rule );
				if ( $condition ) {
					$groups[$group][$key] = $condition;
				} else {
					$this->leftOut( "$key for $group, which has a condition that a policy cannot state" );
				}
			}
		}
		// A wiki may open itself to the gateway's address alone. This script has no address, and sees a true visitor's rights.
		$visitorRights = $this->names( array_keys( array_filter( $this->setting( 'GroupPermissions' )['*'] ?? [] ) ) );
		if ( !in_array( 'read', $visitorRights, true ) ) {
			$groups['*']['rights'] = $visitorRights;
		}
		$assignable = $this->names( MediaWikiServices::getInstance()->getUserGroupManager()->listAllGroups() );
		foreach ( array_keys( $groups ) as $group ) {
			$groups[$group]['implicit'] = !in_array( (string)$group, $assignable, true );
		}
		return $groups;
	}

	/** Null if any part of the rule has no equal in a policy. */
	private function condition( $rule ): ?array {
		$values = array_values( (array)$rule );
		$kind = array_shift( $values );
		if ( in_array( $kind, [ '&', '|', '!', '^' ], true ) ) {
			$parts = array_map( [ $this, 'condition' ], $values );
			if ( !$parts || in_array( null, $parts, true ) ) {
				return null;
			}
			if ( $kind === '^' ) {
				$pair = array_slice( $parts, 0, 2 );
				return [ 'all' => [ [ 'any' => $pair ], [ 'none' => [ [ 'all' => $pair ] ] ] ] ];
			}
			return [ [ '&' => 'all', '|' => 'any', '!' => 'none' ][$kind] => $parts ];
		}
		$amount = fn ( string $otherwise ) => (int)( $values[0] ?? $this->setting( $otherwise, 0 ) );
		$conditions = [
			APCOND_EDITCOUNT => fn () => [ 'editCount' => $amount( 'AutoConfirmCount' ) ],
			APCOND_AGE => fn () => [ 'ageSeconds' => $amount( 'AutoConfirmAge' ) ],
			APCOND_AGE_FROM_EDIT => fn () => [ 'firstEditAgeSeconds' => (int)( $values[0] ?? 0 ) ],
			APCOND_EMAILCONFIRMED => fn () => [ 'emailConfirmed' => true ],
			APCOND_INGROUPS => fn () => [ 'inGroups' => $this->names( $values ) ],
			'tor' => fn () => [ 'viaTor' => true ],
		];
		return is_scalar( $kind ) && isset( $conditions[$kind] ) ? $conditions[$kind]() : null;
	}

	private function pageRules(): array {
		$immovable = ExtensionRegistry::getInstance()->getAttribute( 'ImmovableNamespaces' );
		$rules = [
			'readWhitelist' => $this->names( $this->setting( 'WhitelistRead' ) ),
			'readWhitelistPatterns' => $this->names( $this->setting( 'WhitelistReadRegexp' ) ),
			'rawHtmlMessages' => $this->names( $this->setting( 'RawHtmlMessages' ) ),
			'immovableNamespaces' => array_values( array_filter( array_map( 'intval', $immovable ), fn ( $id ) => $id >= 0 ) ),
		];
		$limit = (int)$this->setting( 'DeleteRevisionsLimit' );
		return $limit > 0 ? $rules + [ 'bigDeleteRevisions' => $limit ] : $rules;
	}

	private function blockRules(): array {
		$proxies = $this->setting( 'ProxyList', [] );
		if ( is_string( $proxies ) ) {
			$proxies = array_filter( array_map( 'trim', file( $proxies ) ) );
		}
		return [
			'blockAllowsOwnTalk' => (bool)$this->setting( 'BlockAllowsUTEdit' ),
			'blockDisablesLogin' => (bool)$this->setting( 'BlockDisablesLogin' ),
			'softBlockRanges' => $this->names( $this->setting( 'SoftBlockRanges' ) ),
			'hardBlockRanges' => $this->names( array_diff( $proxies, $this->setting( 'ProxyWhitelist', [] ) ) ),
			'applyGlobalBlocks' => (bool)$this->setting( 'ApplyGlobalBlocks', true ),
			'blockTor' => ExtensionRegistry::getInstance()->isLoaded( 'TorBlock' ),
		];
	}

	private function otherRules(): array {
		$limits = [];
		foreach ( $this->setting( 'RateLimits', [] ) as $action => $bySubject ) {
			foreach ( array_diff_key( $bySubject, array_flip( self::OTHER_RATE_SUBJECTS ) ) as $subject => $limit ) {
				if ( is_array( $limit ) && ( $limit[1] ?? 0 ) > 0 ) {
					$limits[$action][$subject] = [ 'count' => (int)$limit[0], 'seconds' => (int)$limit[1] ];
				}
			}
		}
		$rules = [
			'rateLimits' => (object)array_map( fn ( $bySubject ) => (object)$bySubject, $limits ),
			'emailConfirmToEdit' => (bool)$this->setting( 'EmailConfirmToEdit' ),
			'emailEnabled' => $this->setting( 'EnableEmail' ) && $this->setting( 'EnableUserEmail' ),
			'captchaForLinks' => (bool)( $this->setting( 'CaptchaTriggers', [] )['addurl'] ?? false ),
			'restrictedLogs' => $this->restrictedLogs(),
		];
		$permissions = MediaWikiServices::getInstance()->getPermissionManager();
		if ( method_exists( $permissions, 'getImplicitRights' ) ) {
			$rules['implicitRights'] = $this->names( $permissions->getImplicitRights() );
		}
		return $rules;
	}

	/** The logs that need a right which the wiki's readers lack: its visitors or, if it is private, its accounts. */
	private function restrictedLogs(): array {
		$lookup = MediaWikiServices::getInstance()->getGroupPermissionsLookup();
		$rights = $lookup->getGroupPermissions( $lookup->groupHasPermission( '*', 'read' ) ? [ '*' ] : [ '*', 'user' ] );
		$isClosed = fn ( $right ) => !in_array( $right, [ '', '*', 'read', ...$rights ], true );
		return $this->names( array_keys( array_filter( $this->setting( 'LogRestrictions', [] ), $isClosed ) ) );
	}

	private function noteWhatIsNotModelled(): void {
		if ( $this->setting( 'EnableDnsBlacklist' ) ) {
			$this->leftOut( 'the DNS blacklist, which only the wiki can ask' );
		}
		if ( $this->setting( 'GlobalBlockingAllowedRanges' ) ) {
			$this->leftOut( 'the ranges that global blocks spare; a check denies them' );
		}
	}
}

$maintClass = WikirightsSettings::class;
require_once RUN_MAINTENANCE_IF_MAIN;
