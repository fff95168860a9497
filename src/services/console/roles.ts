/** Each role may do all that the ones before it may. The pages share this file. */
export const ROLES = ["television", "viewer", "operator", "administrator"] as const;
export const USER_ROLES = ["viewer", "operator", "administrator"] as const;

export type Role = (typeof ROLES)[number];
export type UserRole = (typeof USER_ROLES)[number];

export const covers = (held: Role, needed: Role): boolean => ROLES.indexOf(held) >= ROLES.indexOf(needed);
