// An intrusive, doubly linked list. An item holds a struct list_link for each list that it can be
// in, and the list owns nothing. A zeroed list is empty, and a list may be moved by assignment.
// Not thread-safe.
#ifndef GROOMD_PIPELINE_BASE_LIST_H
#define GROOMD_PIPELINE_BASE_LIST_H

#include <stdbool.h>
#include <stddef.h>

struct list_link {
    struct list_link *next, *previous;
};

struct list {
    struct list_link *first, *last;
    size_t count;
};

static inline void *list_link_owner(struct list_link *link, size_t offset)
{
    return link ? (char *)link - offset : NULL;
}

// The item whose `member` is `link`, or NULL if `link` is NULL.
#define LIST_ITEM(link, type, member) ((type *)list_link_owner(link, offsetof(type, member)))

// Declares `item` and visits the list from first to last. The body may remove and free `item`, but
// no other item.
// NOLINTBEGIN(bugprone-macro-parentheses): `type` and `item` are parts of a declaration
#define LIST_EACH(type, item, list, member)                                                        \
    for (type *item = LIST_ITEM((list)->first, type, member), *item##_next;                        \
         item && (item##_next = LIST_ITEM(item->member.next, type, member), true);                 \
         item = item##_next)
// NOLINTEND(bugprone-macro-parentheses)

// Inserts `link` before `next`, or at the end if `next` is NULL.
static inline void list_insert(struct list *list, struct list_link *link, struct list_link *next)
{
    *link = (struct list_link){.next = next, .previous = next ? next->previous : list->last};
    *(link->previous ? &link->previous->next : &list->first) = link;
    *(next ? &next->previous : &list->last) = link;
    list->count++;
}

static inline void list_append(struct list *list, struct list_link *link)
{
    list_insert(list, link, NULL);
}

static inline void list_prepend(struct list *list, struct list_link *link)
{
    list_insert(list, link, list->first);
}

// `link` must be in the list.
static inline void list_remove(struct list *list, struct list_link *link)
{
    *(link == list->first ? &list->first : &link->previous->next) = link->next;
    *(link == list->last ? &list->last : &link->next->previous) = link->previous;
    *link = (struct list_link){0};
    list->count--;
}

// Removes and returns the first link, or returns NULL if the list is empty.
static inline struct list_link *list_pop(struct list *list)
{
    struct list_link *link = list->first;
    if (link)
        list_remove(list, link);
    return link;
}

// Returns the whole list, and leaves it empty.
static inline struct list list_take(struct list *list)
{
    struct list taken = *list;
    *list = (struct list){0};
    return taken;
}

static inline bool list_contains(const struct list *list, const struct list_link *link)
{
    const struct list_link *found = list->first;
    while (found && found != link)
        found = found->next;
    return found;
}

#endif
