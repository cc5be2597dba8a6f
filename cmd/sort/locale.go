package main

import (
	"errors"
	"os"
	"slices"

	"emsort/internal/key/locale"
)

// loadLocale returns the locale that the environment names, or nil for C. There
// is an obstacle unless the next sort on PATH is sure to see it the same
// way. categories are those that bear on the order.
func loadLocale(categories []locale.Category) (*locale.Locale, *obstacle) {
	categories = foreign(categories)
	if len(categories) == 0 {
		return nil, nil
	}
	first := categories[0]
	// Of C.UTF-8 there is nothing to read: only a patch makes it differ from C.
	categories = slices.DeleteFunc(categories, func(c locale.Category) bool { return locale.IsBytewise(nameOf(c)) })
	next := nextSort()
	if next != "" {
		loader, err := inspectSort(next)
		if err == nil && len(categories) > 0 {
			err = inspectLibrary(loader)
		}
		if err != nil {
			return nil, localeObstacle(first, err)
		}
	}
	if len(categories) == 0 {
		return nil, nil
	}
	l, err := locale.SystemPlaces(os.Getenv("LOCPATH")).Load(nameOf, categories...)
	var failure *locale.Error
	switch {
	case !errors.As(err, &failure):
		return l, nil
	case errors.Is(err, locale.ErrMissing) && next != "" && locale.SaysUTF8(nameOf(failure.Category)):
		return nil, nil // GNU sort then takes C for all categories
	}
	return nil, localeObstacle(failure.Category, err)
}

// foreign returns the categories whose locale may give another order than C.
func foreign(categories []locale.Category) []locale.Category {
	return slices.DeleteFunc(categories, func(c locale.Category) bool {
		return locale.IsC(nameOf(c)) || c != locale.Classes && locale.IsBytewise(nameOf(c))
	})
}

func nameOf(c locale.Category) string {
	_, name := locale.Setting(os.Getenv, c)
	return name
}

func localeObstacle(c locale.Category, reason error) *obstacle {
	variable, name := locale.Setting(os.Getenv, c)
	return &obstacle{cause: variable + "=" + name, detail: ": " + reason.Error(), remedy: "to compare bytes instead, set LC_ALL=C"}
}
